cmake_minimum_required(VERSION 3.18)
project(gr-otfs_window VERSION 0.2.0 LANGUAGES CXX C
        DESCRIPTION "OTFS modem, channel emulator and link simulator for GNU Radio")

option(OTFS_UNITY_BUILD "Compile a directory at a time: quicker from clean, slower after edits" ON)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(cmake/InstallLayout.cmake)
# GNU Radio's config also selects the Python that can import it, and that Python's pybind11.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
find_package(pybind11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(PkgConfig REQUIRED)
pkg_check_modules(fftw3f REQUIRED IMPORTED_TARGET fftw3f)

add_compile_options(-Wall -Wextra)

include(cmake/BuildInfo.cmake)
include(cmake/UnityBuild.cmake)
include(cmake/Sanitizers.cmake)
add_subdirectory(lib)
add_subdirectory(air)
add_subdirectory(python/otfs_window)
include(cmake/Install.cmake)
if(NOT SKBUILD)
    include(cmake/Tests.cmake)
    include(cmake/DebianPackage.cmake)
endif()
