# GCC keeps a vector that is wider than the processor's registers in memory, which makes the tile
# kernels ten times slower. So their vectors suit one class of processor: by default this one's.
# The module runs on any, whatever the choice.
set(OTFS_VECTOR_BYTES auto CACHE STRING "Register width that the tile kernels suit: auto, 16, 32 or 64")
set(otfs_vector_bytes ${OTFS_VECTOR_BYTES})
if(OTFS_VECTOR_BYTES STREQUAL "auto")
    set(otfs_vector_bytes 16)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
        set(otfs_vector_bytes 32)
        if(NOT CMAKE_CROSSCOMPILING)
            include(CheckCXXSourceRuns)
            check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx512bw\"); }"
                                  OTFS_HOST_HAS_AVX512)
        endif()
        if(OTFS_HOST_HAS_AVX512)
            set(otfs_vector_bytes 64)
        endif()
    endif()
elseif(NOT OTFS_VECTOR_BYTES MATCHES "^(16|32|64)$")
    message(FATAL_ERROR "OTFS_VECTOR_BYTES must be auto, 16, 32 or 64; got '${OTFS_VECTOR_BYTES}'")
endif()
add_compile_definitions(OTFS_VECTOR_BYTES=${otfs_vector_bytes})
