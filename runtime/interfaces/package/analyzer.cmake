# The CMake functions that other projects get from find_package(sama) or FetchContent.

option(SAMA_NATIVE "Compile generated kernels for the processor of the building machine" ON)

# sama_tune_kernel(SOURCE): the compiler flags for a generated kernel.c.
function(sama_tune_kernel source)
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-march=native SAMA_HAS_MARCH_NATIVE)
  set(flags -O2 -ffp-contract=fast -fno-math-errno)
  if(SAMA_NATIVE AND SAMA_HAS_MARCH_NATIVE)
    list(APPEND flags -march=native)
  endif()
  set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "${flags}")
endfunction()

# sama_add_analyzer(TARGET STENCIL FILE [LIBRARY] [OPTIONS ...])
#
# A stand-alone analyzer for a stencil file or a bundled name; with LIBRARY, a static library of the kernel alone,
# which "kernel.h" and "TARGET/kernel.h" declare. OPTIONS go to `sama gen`. It is generated again when the file,
# or one that it imports, changes.
function(sama_add_analyzer target)
  cmake_parse_arguments(PARSE_ARGV 1 given LIBRARY STENCIL OPTIONS)
  if(NOT given_STENCIL OR given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: sama_add_analyzer(TARGET STENCIL FILE [LIBRARY] [OPTIONS ...])")
  endif()
  get_filename_component(stencil "${given_STENCIL}" ABSOLUTE)
  set(inputs "${stencil}")
  if(NOT EXISTS "${stencil}" AND NOT given_STENCIL MATCHES "[./]")
    set(stencil "${given_STENCIL}")
    set(inputs "")
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/sama-generated/${target}")
  add_custom_command(
    OUTPUT "${folder}/kernel.c" "${folder}/kernel.h" "${folder}/main.c"
    COMMAND sama::program gen "${stencil}" -o "${folder}" --depfile "${folder}/kernel.d" ${given_OPTIONS}
    DEPENDS ${inputs} sama::program
    DEPFILE "${folder}/kernel.d"
    COMMENT "Generating the kernel of ${given_STENCIL}"
    VERBATIM)
  sama_tune_kernel("${folder}/kernel.c")
  if(given_LIBRARY)
    add_library(${target} STATIC "${folder}/kernel.c")
    target_include_directories(${target} PUBLIC "${folder}" "${folder}/..")
    target_link_libraries(${target} PUBLIC sama::sama)
  else()
    add_executable(${target} "${folder}/main.c" "${folder}/kernel.c")
    target_link_libraries(${target} PRIVATE sama::main)
  endif()
endfunction()
