file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
otfs_group_by_directory(_native ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-otfs_window otfs_medium)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
# Bindings do no arithmetic, and optimising pybind11's templates doubles the build time.
target_compile_options(_native PRIVATE -O0 -fopenmp-simd)

# An importable copy of the package in the build tree: links to the sources, beside the extension.
set(package_dir ${PROJECT_BINARY_DIR}/pythonpath/gnuradio/otfs_window)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package_dir})
file(MAKE_DIRECTORY ${package_dir})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py */__init__.py)
list(TRANSFORM entries REPLACE "/__init__.py$" "")
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${package_dir}/${entry} SYMBOLIC)
endforeach()
otfs_write_build_info(${package_dir} ${PROJECT_SOURCE_DIR}/grc)
