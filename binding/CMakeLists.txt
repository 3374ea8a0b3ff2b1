foreach(package node-api-headers node-addon-api)
  execute_process(COMMAND ${NODE} -p "path.dirname(require.resolve('${package}/package.json'))"
                  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} OUTPUT_VARIABLE ${package} OUTPUT_STRIP_TRAILING_WHITESPACE
                  COMMAND_ERROR_IS_FATAL ANY)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(addon MODULE ${sources})
group_by_folder(addon ${sources})
set_target_properties(addon PROPERTIES PREFIX "" OUTPUT_NAME navigator_gpu SUFFIX .node
                                       LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
target_include_directories(addon SYSTEM PRIVATE ${node-api-headers}/include ${node-addon-api})
# A call that fails because its worker is being terminated must not be fatal.
target_compile_definitions(addon PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_DISABLE_DEPRECATED
                                         NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
# Node-API and libuv come from the Node that loads the addon. Background threads outlive any one worker, so the addon
# is never unloaded.
target_link_libraries(addon PRIVATE ngpu_remote)

# The GPU process loads the addon with no Node beside it, so it exports stand-ins for those imports.
add_executable(gpu_process ${CMAKE_SOURCE_DIR}/core/platform/launcher.c)
set_target_properties(gpu_process PROPERTIES OUTPUT_NAME navigator_gpu_process
                                             RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
target_link_libraries(gpu_process PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
if(NOT WIN32)
  set_target_properties(gpu_process PROPERTIES ENABLE_EXPORTS ON)
endif()
add_dependencies(addon gpu_process)

if(APPLE)
  target_link_options(addon PRIVATE LINKER:-dead_strip LINKER:-undefined,dynamic_lookup
                                    LINKER:-exported_symbol,_napi_register_module_v1)
elseif(WIN32)
  target_compile_definitions(addon PRIVATE BUILDING_NODE_EXTENSION)
  target_link_options(addon PRIVATE -static LINKER:--gc-sections)
else()
  target_link_options(addon PRIVATE LINKER:--gc-sections LINKER:-z,nodelete
                                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  if(NOT NGPU_SANITIZE)
    target_link_options(addon PRIVATE -static-libstdc++ -static-libgcc)
  endif()
endif()
