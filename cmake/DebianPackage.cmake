execute_process(COMMAND git log -1 "--format=%an <%ae>" WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                OUTPUT_VARIABLE last_author OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT last_author)
    set(last_author "The gr-otfs_window maintainers")
endif()
set(CPACK_PACKAGE_CONTACT "${last_author}" CACHE STRING "The .deb's maintainer")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_STRIP_FILES ON)
# Debian allows no underscore in a package's name.
set(CPACK_DEBIAN_PACKAGE_NAME gr-otfs-window)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks, kernels and the otfs command for links over fast-fading channels.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-numpy, python3-scipy, python3-matplotlib, python3-yaml, python3-tqdm, python3-cloudpickle")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
# Without this, the bytecode that Python adds would keep the package importable after removal.
file(WRITE ${PROJECT_BINARY_DIR}/installed/prerm "#!/bin/sh\nset -e\npy3clean -p gr-otfs-window\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/installed/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
