# What `ctest` runs: enough to trust a build. `./dev test` runs everything.
enable_testing()
add_test(NAME loopback COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/apps/otfs loopback)
set(tests loopback)

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import pytest, scipy" RESULT_VARIABLE missing
                OUTPUT_QUIET ERROR_QUIET)
if(missing)
    message(STATUS "Without pytest and SciPy, ctest runs only the loopback")
else()
    foreach(area waveform estimation detection blocks)
        add_test(NAME ${area} COMMAND ${PYTHON_EXECUTABLE} -B -m pytest -q -p no:cacheprovider tests/${area}
                 WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
        list(APPEND tests ${area})
    endforeach()
endif()
set_tests_properties(${tests} PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/pythonpath)
