# Where things go, relative to the prefix. GNU Radio picks GR_PYTHON_DIR unless it is set first.
include(GNUInstallDirs)
if(SKBUILD)
    # A wheel's root is site-packages. Its data directory unpacks into the environment's prefix.
    set(GR_PYTHON_DIR .)
    set(otfs_library_dir gnuradio/otfs_window)
    set(otfs_share_dir ${SKBUILD_DATA_DIR}/share)
    set(otfs_program_dir ${SKBUILD_SCRIPTS_DIR})
else()
    if(NOT DEFINED GR_PYTHON_DIR AND CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
        set(GR_PYTHON_DIR lib/python3/dist-packages)
    endif()
    set(otfs_library_dir ${CMAKE_INSTALL_LIBDIR})
    set(otfs_share_dir share)
    set(otfs_program_dir ${CMAKE_INSTALL_BINDIR})
endif()

# The way from one install directory to another, so that an installed tree can be moved whole.
function(otfs_relative_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} "${path}" PARENT_SCOPE)
endfunction()
