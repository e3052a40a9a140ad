set(package_dir ${GR_PYTHON_DIR}/gnuradio/otfs_window)
otfs_relative_path(library_from_package ${package_dir} ${otfs_library_dir})
set_property(TARGET _native PROPERTY INSTALL_RPATH "$ORIGIN/${library_from_package}")
install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY python/otfs_window/ DESTINATION ${package_dir}
        FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN py.typed
        PATTERN bindings EXCLUDE PATTERN ".*_cache" EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION ${otfs_share_dir}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${otfs_share_dir}/gnuradio/examples/otfs_window OPTIONAL
        PATTERN __pycache__ EXCLUDE)

if(SKBUILD)
    # pip rewrites this first line, and where a wheel will unpack is not known here.
    set(interpreter python)
    set(python_from_program "")
    set(blocks_from_package "")
    install(TARGETS gnuradio-otfs_window DESTINATION ${otfs_library_dir})
else()
    set(interpreter ${PYTHON_EXECUTABLE})
    otfs_relative_path(python_from_program ${otfs_program_dir} ${GR_PYTHON_DIR})
    otfs_relative_path(blocks_from_package ${package_dir} share/gnuradio/grc/blocks)
endif()
otfs_write_build_info(${PROJECT_BINARY_DIR}/installed "${blocks_from_package}")
install(FILES ${PROJECT_BINARY_DIR}/installed/_build_info.json DESTINATION ${package_dir})

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS apps/otfs)
file(READ apps/otfs launcher)
string(REPLACE "#!/usr/bin/env python3" "#!${interpreter}" launcher "${launcher}")
string(REPLACE "PYTHON_DIR = \"\"" "PYTHON_DIR = \"${python_from_program}\"" launcher "${launcher}")
file(WRITE ${PROJECT_BINARY_DIR}/installed/otfs "${launcher}")
install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/otfs DESTINATION ${otfs_program_dir})

if(SKBUILD)
    return()
endif()

set_target_properties(gnuradio-otfs_window PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-otfs_window EXPORT otfs_targets DESTINATION ${otfs_library_dir})
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES README.md LICENSE DESTINATION share/doc/${PROJECT_NAME} OPTIONAL)
install(DIRECTORY docs DESTINATION share/doc/${PROJECT_NAME} OPTIONAL)

include(CMakePackageConfigHelpers)
set(config_dir ${otfs_library_dir}/cmake/gnuradio-otfs_window)
write_basic_package_version_file(gnuradio-otfs_windowConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT otfs_targets FILE gnuradio-otfs_windowTargets.cmake NAMESPACE gnuradio::
        DESTINATION ${config_dir})
install(FILES cmake/gnuradio-otfs_windowConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-otfs_windowConfigVersion.cmake DESTINATION ${config_dir})

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND}
    -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake
    VERBATIM)
