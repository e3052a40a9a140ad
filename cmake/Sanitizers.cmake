# The build behind `./dev sanitize`. Include this before any target is defined.
option(OTFS_SANITIZE "AddressSanitizer, UBSan and the fuzzers; needs Clang" OFF)
if(OTFS_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    # Edge counters alone: tracing every comparison would make the kernels many times slower.
    add_compile_options(${sanitizers} -fsanitize-coverage=inline-8bit-counters,pc-table
                        -O1 -gline-tables-only -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS
                        -Wno-pass-failed -Wno-psabi)
    add_link_options(${sanitizers})
endif()

foreach(name header framing receiver)
    set(source ${PROJECT_SOURCE_DIR}/tests/fuzz/${name}/fuzz_${name}.cc)
    if(OTFS_SANITIZE)
        add_executable(fuzz_${name} ${source})
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    elseif(EXISTS ${source})
        # Never built, but listed in compile_commands.json, so that clang-tidy keeps it compiling.
        add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL ${source})
    else()
        continue()
    endif()
    target_link_libraries(fuzz_${name} PRIVATE gnuradio-otfs_window)
    target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
endforeach()
