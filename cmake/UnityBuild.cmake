# Most of the compile time goes on headers, so the sources of a directory share one translation unit.
function(otfs_group_by_directory target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${OTFS_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
    foreach(source ${ARGN})
        get_filename_component(directory ${source} DIRECTORY)
        get_filename_component(group ${directory} NAME)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
endfunction()
