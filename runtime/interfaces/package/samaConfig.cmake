# find_package(sama) gives sama::sama, sama::main, sama::job, sama::program and sama_add_analyzer().
cmake_policy(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/samaTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/analyzer.cmake")
