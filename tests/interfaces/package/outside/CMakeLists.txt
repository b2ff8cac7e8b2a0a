# A project that uses sama: installed, or with -DSAMA_URL=... from git.
cmake_minimum_required(VERSION 3.21)
project(outside C)

if(SAMA_URL)
  include(FetchContent)
  FetchContent_Declare(sama GIT_REPOSITORY "${SAMA_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(sama)
else()
  find_package(sama 1.0 REQUIRED)
endif()

sama_add_analyzer(analyzer STENCIL problem.lua)

sama_add_analyzer(laplace STENCIL fd2d LIBRARY OPTIONS --smoother gs)
add_executable(embedded embedded.c)
target_link_libraries(embedded PRIVATE laplace)
