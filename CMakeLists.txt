cmake_minimum_required(VERSION 3.21)
project(sama VERSION 1.0.0 DESCRIPTION "Semi-algebraic mode analysis of multigrid methods" LANGUAGES C)

option(SAMA_TESTS "Build the tests and the benchmark" ${PROJECT_IS_TOP_LEVEL})
option(SAMA_WERROR "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(runtime/interfaces/package/dependencies.cmake)
include(runtime/interfaces/package/analyzer.cmake)

function(sama_strict)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
                                             -Wwrite-strings -Wvla -Wundef $<$<BOOL:${SAMA_WERROR}>:-Werror>)
  endforeach()
endfunction()

add_subdirectory(runtime)
add_subdirectory(gen)
if(PROJECT_IS_TOP_LEVEL)
  include(runtime/interfaces/package/install.cmake)
  add_custom_target(sama_product) # all but the tests
  add_dependencies(sama_product sama_program sama_library sama_main sama_job sama_manual_files)
endif()
if(SAMA_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
