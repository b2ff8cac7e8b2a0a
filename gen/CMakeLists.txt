# The host, with the generator's files inside it.
file(GLOB_RECURSE resources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
     "${PROJECT_SOURCE_DIR}/gen/*.lua" "${PROJECT_SOURCE_DIR}/stencils/*.lua" "${PROJECT_SOURCE_DIR}/templates/*.in")
list(APPEND resources runtime/include/sama.h)
list(JOIN resources "\n" listing)
file(CONFIGURE OUTPUT resources.txt CONTENT "${listing}\n")
list(TRANSFORM resources PREPEND "${PROJECT_SOURCE_DIR}/")
add_custom_command(
  OUTPUT resources.c
  COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}" -DLIST=resources.txt -DOUTPUT=resources.c
          -P "${CMAKE_CURRENT_SOURCE_DIR}/host/embed.cmake"
  DEPENDS ${resources} host/embed.cmake "${CMAKE_CURRENT_BINARY_DIR}/resources.txt"
  VERBATIM)

add_library(sama_host_settings INTERFACE)
target_include_directories(sama_host_settings INTERFACE .)
target_link_libraries(sama_host_settings INTERFACE ${LUA_LIBRARIES} ${CMAKE_DL_LIBS})

add_library(sama_host OBJECT host/cache.c host/compiler.c host/host.c host/interpreter.c resources.c)
target_include_directories(sama_host SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
target_link_libraries(sama_host PRIVATE sama_settings sama_host_settings)
sama_strict(sama_host)
