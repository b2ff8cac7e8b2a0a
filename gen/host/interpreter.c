#include "host/interpreter.h"

#include "base/team.h"
#include "host/cache.h"
#include "host/resources.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <limits.h>
#include <lualib.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LARGEST_FILE_MIB = 4, MEMORY_MIB = 1024, STUCK = 3 /* the exit status when Lua does not come back */ };

/* The state of the child. */
static lua_State *lua;
static size_t memory_used;
static int child_output;
static volatile sig_atomic_t overdue;
static char excuse[256]; /* what to say when the time is up */
static draft files_read;
static const request *child_request;

const resource *resource_find(const char *path) {
  const resource *found = resources;
  while (found->path && strcmp(found->path, path) != 0) {
    ++found;
  }
  return found->path ? found : NULL;
}

int source_stamp(const char *path, pool *memory, bytes *content, char stamp[48]) {
  const int error = file_read(path, (size_t)LARGEST_FILE_MIB << 20U, memory, content);
  stamp[0] = 0;
  if (!error) {
    snprintf(stamp, 48, "%zu %016llx", content->size, (unsigned long long)checksum(content, 1));
  }
  return error;
}

static void *allocate(void *unused, void *block, size_t old_size, size_t size) {
  (void)unused;
  const size_t others = memory_used - (block ? old_size : 0);
  if (size == 0) {
    free(block);
    memory_used = others;
    return NULL;
  }
  void *moved = size > ((size_t)MEMORY_MIB << 20U) - others ? NULL : realloc(block, size);
  memory_used = moved ? others + size : memory_used;
  return moved;
}

static void stop_lua(lua_State *state, lua_Debug *where) {
  (void)where;
  lua_sethook(state, NULL, 0, 0);
  lua_newtable(state);
  lua_pushstring(state, excuse);
  lua_setfield(state, -2, "overdue");
  lua_error(state);
}

/* The hook names the line, but it never runs inside a string function; the next tick ends that. */
static void on_timer(int number) {
  (void)number;
  if (overdue++) {
    _exit(write(child_output, excuse, strlen(excuse)) < 0 ? SAMA_FAILED : STUCK);
  }
  lua_sethook(lua, stop_lua, LUA_MASKCOUNT, 1); /* NOLINT(bugprone-signal-handler,cert-sig30-c): Lua allows this */
}

/* host.allow(seconds, message): the processor time from now on. */
static int host_allow(lua_State *state) {
  snprintf(excuse, sizeof excuse, "%s", luaL_checkstring(state, 2));
  setitimer(ITIMER_PROF,
            &(struct itimerval){.it_interval = {.tv_sec = 1}, .it_value = {.tv_sec = luaL_checkinteger(state, 1)}},
            NULL);
  return 0;
}

/* host.read(path): the bytes; nil if there is no such file; or nil and the trouble. */
static int host_read(lua_State *state) {
  const char *path = luaL_checkstring(state, 1);
  if (child_request->text && strcmp(path, child_request->path) == 0) {
    lua_pushstring(state, child_request->text);
    return 1;
  }
  pool memory = {0};
  bytes content;
  char stamp[48];
  const int error = source_stamp(path, &memory, &content, stamp);
  fprintf(files_read.out, "%s%c%s%c", path, 0, stamp, 0);
  if (error) {
    lua_pushstring(state, error == ENOENT || (error == EISDIR && !strchr(path, '/')) ? NULL
                          : error == EFBIG
                              ? lua_pushfstring(state, "it is larger than the limit of %d MiB", LARGEST_FILE_MIB)
                          : error == EINVAL ? "it is not a regular file"
                                            : strerror(error));
    lua_pushnil(state);
    lua_insert(state, -2);
  } else {
    lua_pushlstring(state, content.data, content.size);
  }
  pool_free(&memory);
  return error ? 2 : 1;
}

/* host.folder(path): the real path of a folder, or of the one that holds a file; nil if there is neither. */
static int host_folder(lua_State *state) {
  char real[PATH_MAX];
  struct stat about;
  const bool exists = realpath(luaL_checkstring(state, 1), real) && stat(real, &about) == 0;
  char *slash = exists && !S_ISDIR(about.st_mode) ? strrchr(real, '/') : NULL;
  if (slash) {
    slash[slash == real] = 0;
  }
  lua_pushstring(state, exists ? real : NULL);
  return 1;
}

/* host.resource(path): the bytes, or nil. */
static int host_resource(lua_State *state) {
  const resource *found = resource_find(luaL_checkstring(state, 1));
  if (found) {
    lua_pushlstring(state, (const char *)found->data, found->size);
  } else {
    lua_pushnil(state);
  }
  return 1;
}

/* host.resources(): the paths. */
static int host_resources(lua_State *state) {
  lua_newtable(state);
  for (int k = 0; resources[k].path; ++k) {
    lua_pushstring(state, resources[k].path);
    lua_rawseti(state, -2, k + 1);
  }
  return 1;
}

static int open_host(lua_State *state) {
  static const luaL_Reg functions[] = {{"allow", host_allow},         {"read", host_read},
                                       {"folder", host_folder},       {"resource", host_resource},
                                       {"resources", host_resources}, {NULL, NULL}};
  luaL_newlib(state, functions);
  return 1;
}

/* require(name), for the generator's own modules. */
static int require_module(lua_State *state) {
  const char *name = luaL_checkstring(state, 1);
  luaL_getsubtable(state, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  if (lua_getfield(state, 2, name) != LUA_TNIL) {
    return 1;
  }
  const resource *module = resource_find(lua_pushfstring(state, "gen/%s.lua", luaL_gsub(state, name, ".", "/")));
  if (!module || luaL_loadbufferx(state, (const char *)module->data, module->size, lua_pushfstring(state, "=%s", name),
                                  "t") != LUA_OK) {
    return module ? lua_error(state) : luaL_error(state, "there is no module %s", name);
  }
  lua_call(state, 0, 1);
  lua_pushvalue(state, -1);
  lua_setfield(state, 2, name);
  return 1;
}

static void push_request(lua_State *state, const request *r) {
  lua_newtable(state);
  lua_pushstring(state, r->command);
  lua_setfield(state, -2, "command");
  lua_pushstring(state, r->path);
  lua_setfield(state, -2, "path");
  for (int setting = 0; setting < 2; ++setting) {
    lua_newtable(state);
    for (int k = 0; k < r->count; ++k) {
      char name[64] = "";
      for (size_t at = 0; at + 1 < sizeof name && r->pairs[k].name[at]; ++at) {
        name[at] = (char)tolower((unsigned char)r->pairs[k].name[at]);
      }
      if (r->pairs[k].setting == setting) {
        lua_pushstring(state, r->pairs[k].value);
        lua_setfield(state, -2, name);
      }
    }
    lua_setfield(state, -2, setting ? "settings" : "options");
  }
}

/* The libraries that reach outside (io, os, package) are never opened. */
static int run_generator(lua_State *state) {
  static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base}, {"string", luaopen_string}, {"table", luaopen_table},
                                       {"math", luaopen_math},    {"utf8", luaopen_utf8},     {"debug", luaopen_debug},
                                       {"host", open_host}};
  const request *r = lua_touserdata(state, 1);
  for (size_t k = 0; k < sizeof libraries / sizeof *libraries; ++k) {
    luaL_requiref(state, libraries[k].name, libraries[k].func, 1);
  }
  lua_getglobal(state, "string");
  lua_pushnil(state);
  lua_setfield(state, -2, "dump"); /* any string has the library's functions as methods */
  lua_register(state, "require", require_module);
  lua_getglobal(state, "require");
  lua_pushliteral(state, "main");
  lua_call(state, 1, 1);
  lua_getfield(state, -1, "run");
  push_request(state, r);
  lua_call(state, 1, 2);
  return 2;
}

/* Writes the record or the message, and exits with the status. */
__attribute__((noreturn)) static void be_child(const request *r, int output) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  child_output = output;
  child_request = r;
  draft_start(&files_read);
  lua = lua_newstate(allocate, NULL);
  if (!lua || !files_read.out) {
    _exit(SAMA_FAILED);
  }
  lua_gc(lua, LUA_GCINC, 800, 0, 0); /* the process is short-lived, so collecting often is a waste */
  lua_pushcfunction(lua, run_generator);
  lua_pushlightuserdata(lua, (void *)(uintptr_t)r); /* NOLINT(performance-no-int-to-ptr): Lua has no const */
  const int status = lua_pcall(lua, 1, 2, 0) == LUA_OK ? (int)lua_tointeger(lua, -2) : SAMA_FAILED;
  setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
  size_t size = 0;
  const char *text = lua_tolstring(lua, -1, &size);
  fflush(files_read.out);
  const bool failed = !text || descriptor_write(output, text, size + 1) ||
                      descriptor_write(output, files_read.data, files_read.size) ||
                      descriptor_write(output, &files_read.size, sizeof files_read.size);
  _exit(failed ? SAMA_FAILED : status);
}

sama_status interpreter_run(const request *r, pool *memory, bytes *record, report *trouble) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) {
    return REPORT(trouble, SAMA_FAILED, "cannot start the generator: %s", strerror(errno));
  }
  const pid_t child = fork();
  if (child == 0) {
    close(ends[0]);
    be_child(r, ends[1]);
  }
  int error = child < 0 ? errno : 0, ending = 0;
  close(ends[1]);
  while (!error && poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, 60) <= 0) {
    if (team_is_stopped()) {
      kill(child, SIGKILL);
    }
  }
  error = error ? error : descriptor_read(ends[0], memory, record);
  close(ends[0]);
  error = child > 0 && waitpid(child, &ending, 0) < 0 ? errno : error;
  if (error || !WIFEXITED(ending)) {
    return REPORT(trouble, SAMA_FAILED, "the generator failed: %s",
                  error ? strerror(error) : strsignal(WTERMSIG(ending)));
  }
  if (WEXITSTATUS(ending) == STUCK) {
    return BAD_INPUT(trouble, "%s: inside a string or table function, %s", r->path, record->data);
  }
  return WEXITSTATUS(ending) == 0
             ? SAMA_OK
             : REPORT(trouble, WEXITSTATUS(ending) == SAMA_BAD_INPUT ? SAMA_BAD_INPUT : SAMA_FAILED, "%s",
                      record->size ? record->data : "the generator ran out of memory");
}
