# The host, with the generator's files inside it, and the program.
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

add_library(sama_host STATIC host/cache.c host/compiler.c host/host.c host/interpreter.c resources.c)
target_include_directories(sama_host PUBLIC .)
target_include_directories(sama_host SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
target_link_libraries(sama_host PUBLIC sama_internal ${LUA_LIBRARIES} ${CMAKE_DL_LIBS})

add_executable(sama_program host/program.c)
add_executable(sama::program ALIAS sama_program)
target_link_libraries(sama_program PRIVATE sama_host)
set_target_properties(sama_program PROPERTIES OUTPUT_NAME sama EXPORT_NAME program
                                              RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_executable(sama_manuals host/manuals.c)
target_link_libraries(sama_manuals PRIVATE sama_internal)
add_custom_command(OUTPUT sama.1 sama.bash COMMAND sama_manuals sama.1 sama.bash DEPENDS sama_manuals VERBATIM)
add_custom_target(sama_manual_files ALL DEPENDS sama.1 sama.bash)

sama_strict(sama_host sama_program sama_manuals)
