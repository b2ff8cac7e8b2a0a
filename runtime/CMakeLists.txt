# What all of the runtime is compiled with.
add_library(sama_settings INTERFACE)
target_include_directories(sama_settings INTERFACE . include)
target_compile_definitions(sama_settings INTERFACE _GNU_SOURCE SAMA_VERSION_TEXT="${PROJECT_VERSION}")
target_compile_options(sama_settings INTERFACE -ffp-contract=fast -fno-math-errno -fopenmp-simd $<$<CONFIG:>:-O2>
                                               $<$<C_COMPILER_ID:GNU>:-fcx-fortran-rules>)
target_link_libraries(sama_settings INTERFACE sama_dependencies)

function(sama_objects target)
  add_library(${target} OBJECT ${ARGN})
  target_link_libraries(${target} PRIVATE sama_settings)
  sama_strict(${target})
endfunction()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS base/*.c numerics/*.c method/*.c analysis/*.c solver/*.c jobs/algorithms/*.c)
file(GLOB_RECURSE job_sources CONFIGURE_DEPENDS jobs/*.c)
file(GLOB cli_sources CONFIGURE_DEPENDS interfaces/command_line/*.c)
file(GLOB lane_sources CONFIGURE_DEPENDS */*/lanes/*.c)
list(REMOVE_ITEM job_sources ${core_sources})
list(REMOVE_ITEM core_sources ${lane_sources})
sama_objects(sama_core ${core_sources} interfaces/c/sama.c)
sama_objects(sama_jobs ${job_sources})
sama_objects(sama_cli ${cli_sources})
target_link_libraries(sama_jobs PRIVATE sama_cairo)
set(core $<TARGET_OBJECTS:sama_core>)
set(jobs $<TARGET_OBJECTS:sama_jobs>)

# Each folder lanes/ is compiled once for each instruction set, and base/dispatch.h picks one at run time.
set(variants generic)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND variants avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
foreach(variant IN LISTS variants)
  sama_objects(sama_lanes_${variant} ${lane_sources})
  target_compile_definitions(sama_lanes_${variant} PRIVATE VARIANT=${variant})
  target_compile_options(sama_lanes_${variant} PRIVATE ${${variant}_flags})
  list(APPEND core $<TARGET_OBJECTS:sama_lanes_${variant}>)
endforeach()

# Double-double arithmetic measures the rounding of each operation, so none may be fused.
file(GLOB_RECURSE unfused CONFIGURE_DEPENDS numerics/precise/*.c analysis/harmonics/precise_*.c)
set_source_files_properties(${unfused} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

# For the program and the tests, which reach past the public headers.
add_library(sama_internal STATIC ${core} ${jobs} $<TARGET_OBJECTS:sama_cli> $<TARGET_OBJECTS:sama_host> $<TARGET_OBJECTS:sama_driver>)
target_link_libraries(sama_internal PUBLIC sama_settings sama_cairo sama_host_settings)

sama_objects(sama_driver interfaces/c/sama_job.c)
target_link_libraries(sama_driver PRIVATE sama_host_settings)

add_executable(sama_program interfaces/programs/main.c)
add_executable(sama::program ALIAS sama_program)
target_link_libraries(sama_program PRIVATE sama_internal)
set_target_properties(sama_program PROPERTIES OUTPUT_NAME sama EXPORT_NAME program
                                              RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_executable(sama_manuals interfaces/programs/manuals.c)
target_link_libraries(sama_manuals PRIVATE sama_internal)
add_custom_command(OUTPUT sama.1 sama.bash COMMAND sama_manuals sama.1 sama.bash DEPENDS sama_manuals VERBATIM)
add_custom_target(sama_manual_files ALL DEPENDS sama.1 sama.bash)
sama_strict(sama_program sama_manuals)

# libsama is what generated code links against. libsama-main adds the command line of a stand-alone analyzer, and
# libsama-job adds the generator; only that one has Lua.
add_library(sama_library SHARED ${core})
add_library(sama_main SHARED ${core} ${jobs} $<TARGET_OBJECTS:sama_cli>)
add_library(sama_job SHARED ${core} ${jobs} $<TARGET_OBJECTS:sama_host> $<TARGET_OBJECTS:sama_driver>)
target_link_libraries(sama_main PRIVATE sama_cairo)
target_link_libraries(sama_job PRIVATE sama_cairo ${LUA_LIBRARIES} ${CMAKE_DL_LIBS})
set_target_properties(sama_library PROPERTIES OUTPUT_NAME sama EXPORT_NAME sama)
set_target_properties(sama_main PROPERTIES OUTPUT_NAME sama-main EXPORT_NAME main)
set_target_properties(sama_job PROPERTIES OUTPUT_NAME sama-job EXPORT_NAME job)
add_library(sama::sama ALIAS sama_library)
add_library(sama::main ALIAS sama_main)
add_library(sama::job ALIAS sama_job)
foreach(library sama_library sama_main sama_job)
  set_target_properties(${library} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1
                                              LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  target_link_libraries(${library} PRIVATE sama_dependencies INTERFACE m)
  target_link_options(${library} PRIVATE LINKER:-z,nodelete) # its threads and FFTW's lock outlive a dlclose
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
