# Records what the module was built against, for `otfs doctor`.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -I -c "import numpy; print(numpy.__version__)"
                OUTPUT_VARIABLE numpy_version OUTPUT_STRIP_TRAILING_WHITESPACE)

function(otfs_write_build_info directory blocks_dir)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/build_info.json.in ${directory}/_build_info.json
                   @ONLY ESCAPE_QUOTES)
endfunction()
