file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS *.cc)
list(FILTER kernel_sources EXCLUDE REGEX "/lib/blocks/")
file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)

# Kernels build apart from the blocks, so they cannot reach the scheduler's headers by accident.
add_library(otfs_kernels OBJECT ${kernel_sources})
otfs_group_by_directory(otfs_kernels ${kernel_sources})
# These take long and seldom change, so their neighbours should not wait for them.
set_source_files_properties(estimation/dense_algebra.cc tiles/band_equalizer.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(otfs_kernels PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(otfs_kernels PUBLIC gnuradio::gnuradio-fft PkgConfig::fftw3f Volk::volk
                                   PRIVATE Eigen3::Eigen)
# These let loops vectorise while NaN and infinity keep their meaning, unlike -ffast-math.
target_compile_options(otfs_kernels PRIVATE -fopenmp-simd -fno-math-errno -fno-trapping-math
    -ffp-contract=fast $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -Wno-psabi>)
# Otherwise no function of a shared library is inlined, in case another library replaces it.
target_compile_options(otfs_kernels PRIVATE -fno-semantic-interposition)
# GCC 12 can split a vectorized() body's captures into arguments, and then expects a vector among
# them in a register that the caller does not have.
target_compile_options(otfs_kernels PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-ipa-sra>)

add_library(gnuradio-otfs_window SHARED ${block_sources} $<TARGET_OBJECTS:otfs_kernels>)
otfs_group_by_directory(gnuradio-otfs_window ${block_sources})
target_compile_features(gnuradio-otfs_window INTERFACE cxx_std_17)
# Blocks only move data, and GNU Radio's headers compile far faster at this level.
target_compile_options(gnuradio-otfs_window PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(gnuradio-otfs_window
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE .)
target_link_libraries(gnuradio-otfs_window PUBLIC gnuradio::gnuradio-runtime
                                           PRIVATE gnuradio::gnuradio-fft PkgConfig::fftw3f Volk::volk)
