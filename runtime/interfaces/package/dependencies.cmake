# The libraries that sama builds on, as the targets sama_dependencies and sama_cairo.
find_package(Threads REQUIRED)
find_package(Lua 5.4 EXACT REQUIRED)

add_library(sama_dependencies INTERFACE)
target_link_libraries(sama_dependencies INTERFACE Threads::Threads)

function(sama_require target library header package)
  find_library(SAMA_${library}_LIBRARY ${library})
  find_path(SAMA_${library}_HEADERS ${header} PATH_SUFFIXES openblas suitesparse arpack cairo)
  if(NOT SAMA_${library}_LIBRARY OR NOT SAMA_${library}_HEADERS)
    message(FATAL_ERROR "sama needs the library ${library} and its header ${header}; on Debian, ${package}")
  endif()
  target_link_libraries(${target} INTERFACE "${SAMA_${library}_LIBRARY}")
  target_include_directories(${target} SYSTEM INTERFACE "${SAMA_${library}_HEADERS}")
endfunction()

# The BLAS comes first, so that LAPACKE finds OpenBLAS's LAPACK. Any other with the C interface serves too.
find_library(SAMA_blas_LIBRARY NAMES openblas flexiblas cblas blas)
sama_require(sama_dependencies blas cblas.h libopenblas-dev)
sama_require(sama_dependencies lapacke lapacke.h liblapacke-dev)
sama_require(sama_dependencies fftw3_threads fftw3.h libfftw3-dev)
sama_require(sama_dependencies fftw3 fftw3.h libfftw3-dev)
sama_require(sama_dependencies arpack arpack.h libarpack2-dev)
sama_require(sama_dependencies klu klu.h libsuitesparse-dev)
sama_require(sama_dependencies cholmod cholmod.h libsuitesparse-dev)
sama_require(sama_dependencies umfpack umfpack.h libsuitesparse-dev)
sama_require(sama_dependencies nlopt nlopt.h libnlopt-dev)
target_link_libraries(sama_dependencies INTERFACE m)

add_library(sama_cairo INTERFACE)
sama_require(sama_cairo cairo cairo-pdf.h libcairo2-dev)
