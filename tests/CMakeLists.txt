find_library(CMOCKA_LIBRARY cmocka)
find_program(LUA_PROGRAM NAMES lua5.4 lua54 lua)
if(NOT CMOCKA_LIBRARY OR NOT LUA_PROGRAM)
  message(WARNING "The tests need CMocka and Lua 5.4 (libcmocka-dev, lua5.4), and are left out")
  return()
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(sama_test_support STATIC ${support})
target_include_directories(sama_test_support PUBLIC .)
target_compile_definitions(sama_test_support PUBLIC SAMA_ROOT="${PROJECT_SOURCE_DIR}"
                                                    SAMA_PROGRAM="$<TARGET_FILE:sama_program>")
target_link_libraries(sama_test_support PUBLIC sama_internal)

# All tests share a cache in the build folder, and leave the user's alone. Waiting threads sleep, since tests
# run side by side.
function(sama_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" LABEL "COMMAND;ENVIRONMENT")
  add_test(NAME ${name} COMMAND ${given_COMMAND} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set(environment "SAMA_CACHE=${CMAKE_CURRENT_BINARY_DIR}/cache" OMP_WAIT_POLICY=passive ${given_ENVIRONMENT})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS "${given_LABEL}" TIMEOUT 400)
endfunction()

file(GLOB c_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     base/*.c numerics/*.c method/*.c analysis/*.c solver/*.c jobs/*.c interfaces/*.c generator/*.c)
foreach(source IN LISTS c_tests)
  string(REGEX REPLACE "^(.*)/(.*)\\.c$" "\\1_\\2" name ${source})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE sama_test_support "${CMOCKA_LIBRARY}")
  add_dependencies(${name} sama_program)
  set(label c)
  if(name MATCHES "^(analysis_(forms|supremum|valleys)|solver_factors)$") # long sweeps
    set(label extended)
  endif()
  sama_add_test(${name} LABEL ${label} COMMAND ${name})
endforeach()

sama_add_test(analysis_reference_slow LABEL extended COMMAND analysis_reference slow)

# The same source with narrower vectors, and with the other compiler.
foreach(name analysis_fast_paths analysis_screens analysis_quick_rates analysis_reference solver_solutions
             solver_exact_solves solver_whole_steps solver_waves)
  sama_add_test(${name}_generic LABEL extended COMMAND ${name} ENVIRONMENT SAMA_ISA=generic SAMA_CFLAGS=)
endforeach()
foreach(name analysis_fast_paths analysis_screens analysis_quick_rates)
  sama_add_test(${name}_avx2_clang LABEL extended COMMAND ${name} ENVIRONMENT SAMA_ISA=avx2 SAMA_CC=clang)
endforeach()

file(GLOB lua_tests CONFIGURE_DEPENDS generator/*_test.lua)
foreach(source IN LISTS lua_tests)
  get_filename_component(name "${source}" NAME_WE)
  string(REGEX REPLACE "_test$" "" name ${name})
  sama_add_test(generator_${name} LABEL lua COMMAND "${LUA_PROGRAM}" tests/generator/run.lua "${source}")
endforeach()

file(GLOB script_tests CONFIGURE_DEPENDS interfaces/package/*.sh)
foreach(source IN LISTS script_tests)
  get_filename_component(name "${source}" NAME_WE)
  set(label script)
  if(name MATCHES "^(assembler|current_ufl|examples|fetched|generated_code|installed|wheel)$") # these compile a lot
    set(label extended)
  endif()
  sama_add_test(package_${name} LABEL ${label} COMMAND "${source}" "${PROJECT_BINARY_DIR}")
  set_tests_properties(package_${name} PROPERTIES COST 100 SKIP_RETURN_CODE 77) # these are long, and start first
endforeach()

file(GLOB benchmark CONFIGURE_DEPENDS benchmark/*.c)
add_executable(sama_benchmark ${benchmark})
target_link_libraries(sama_benchmark PRIVATE sama_test_support)
add_dependencies(sama_benchmark sama_program)
sama_tune_kernel(benchmark/peak.c)
