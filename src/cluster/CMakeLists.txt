find_package(MPI REQUIRED COMPONENTS C)
find_package(cereal REQUIRED)

gyre_part(cluster PRIVATE gyre_support cereal::cereal ${CMAKE_DL_LIBS})

# MPI is loaded at run time, and only under a launcher, so the build needs its header and the library's name.
set(mpi_library "${MPI_C_LIBRARIES}")
list(FILTER mpi_library INCLUDE REGEX "/libmpi(ch|_cray|_gnu[_0-9]*)?\\.so[.0-9]*$")
if(NOT mpi_library)
  message(FATAL_ERROR "gyre needs MPI as a shared library, and found only: ${MPI_C_LIBRARIES}")
endif()
list(GET mpi_library 0 mpi_library)
file(REAL_PATH "${mpi_library}" mpi_library)
string(REGEX REPLACE "(\\.so\\.[0-9]+)[.0-9]*$" "\\1" mpi_library "${mpi_library}")
target_include_directories(gyre_cluster SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
target_compile_definitions(gyre_cluster PRIVATE GYRE_MPI_LIBRARY="${mpi_library}" OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
