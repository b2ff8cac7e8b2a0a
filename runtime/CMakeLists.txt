# What all of the runtime is compiled with.
add_library(sama_settings INTERFACE)
target_include_directories(sama_settings INTERFACE . include)
target_compile_definitions(sama_settings INTERFACE _GNU_SOURCE SAMA_VERSION_TEXT="${PROJECT_VERSION}")
target_compile_options(sama_settings INTERFACE -ffp-contract=fast -fno-math-errno -fopenmp-simd $<$<CONFIG:>:-O2>
                                               $<$<C_COMPILER_ID:GNU>:-fcx-fortran-rules>)
target_link_libraries(sama_settings INTERFACE sama_dependencies)

function(sama_objects target)
  list(TRANSFORM ARGN APPEND /*.c)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(${target} OBJECT ${sources})
  target_link_libraries(${target} PRIVATE sama_settings)
  sama_strict(${target})
endfunction()

sama_objects(sama_core analysis api base eigen fourier search settings solver time)
sama_objects(sama_cli cli output)
set(core $<TARGET_OBJECTS:sama_core>)

# lanes/ is compiled once for each instruction set, and base/dispatch.c picks one at run time.
set(variants generic)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND variants avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
foreach(variant IN LISTS variants)
  sama_objects(sama_lanes_${variant} lanes)
  target_compile_definitions(sama_lanes_${variant} PRIVATE VARIANT=${variant})
  target_compile_options(sama_lanes_${variant} PRIVATE ${${variant}_flags})
  list(APPEND core $<TARGET_OBJECTS:sama_lanes_${variant}>)
endforeach()

# For the program and the tests, which reach past the public header.
add_library(sama_internal STATIC ${core} $<TARGET_OBJECTS:sama_cli>)
target_link_libraries(sama_internal PUBLIC sama_settings)

# libsama never prints or exits. libsama-main is the same with the command line of a stand-alone analyzer.
add_library(sama_library SHARED ${core})
add_library(sama_main SHARED ${core} $<TARGET_OBJECTS:sama_cli>)
set_target_properties(sama_library PROPERTIES OUTPUT_NAME sama EXPORT_NAME sama)
set_target_properties(sama_main PROPERTIES OUTPUT_NAME sama-main EXPORT_NAME main)
add_library(sama::sama ALIAS sama_library)
add_library(sama::main ALIAS sama_main)
foreach(library sama_library sama_main)
  set_target_properties(${library} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1
                                              LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  target_link_libraries(${library} PRIVATE sama_dependencies INTERFACE m)
  target_link_options(${library} PRIVATE LINKER:-z,nodelete) # its threads and FFTW's lock outlive a dlclose
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
