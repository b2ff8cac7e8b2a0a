# The libraries that sama builds on, as the target sama_dependencies.
find_package(Threads REQUIRED)
find_package(Lua 5.4 EXACT REQUIRED)

add_library(sama_dependencies INTERFACE)
target_link_libraries(sama_dependencies INTERFACE Threads::Threads)

function(sama_require library header package)
  find_library(SAMA_${library}_LIBRARY ${library})
  find_path(SAMA_${library}_HEADERS ${header} PATH_SUFFIXES openblas suitesparse)
  if(NOT SAMA_${library}_LIBRARY OR NOT SAMA_${library}_HEADERS)
    message(FATAL_ERROR "sama needs the library ${library} and its header ${header}; on Debian, ${package}")
  endif()
  target_link_libraries(sama_dependencies INTERFACE "${SAMA_${library}_LIBRARY}")
  target_include_directories(sama_dependencies SYSTEM INTERFACE "${SAMA_${library}_HEADERS}")
endfunction()

# The BLAS comes first, so that LAPACKE finds OpenBLAS's LAPACK. Any other with the C interface serves too.
find_library(SAMA_blas_LIBRARY NAMES openblas flexiblas cblas blas)
sama_require(blas cblas.h libopenblas-dev)
sama_require(lapacke lapacke.h liblapacke-dev)
sama_require(fftw3_threads fftw3.h libfftw3-dev)
sama_require(fftw3 fftw3.h libfftw3-dev)
sama_require(klu klu.h libsuitesparse-dev)
sama_require(nlopt nlopt.h libnlopt-dev)
target_link_libraries(sama_dependencies INTERFACE m)
