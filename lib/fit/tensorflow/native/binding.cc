// The binding of @tensorflow/tfjs-node-gpu, compiled from its own sources with two changes:
// each context takes a configuration, and threads may call it at the same time.
#include <node_api.h>

#include <set>
#include <string>

#include "tensorflow/c/eager/c_api.h"

namespace tfnodejs {

// A serialised ConfigProto, for the context that this thread is about to make.
static thread_local std::string configuration;

static TFE_ContextOptions *ConfiguredOptions() {
  TFE_ContextOptions *options = TFE_NewContextOptions();
  TF_Status *status = TF_NewStatus();
  TFE_ContextOptionsSetConfig(options, configuration.data(), configuration.size(), status);
  const bool accepted = TF_GetCode(status) == TF_OK;
  TF_DeleteStatus(status);
  if (!accepted) {
    napi_fatal_error("steelyard", NAPI_AUTO_LENGTH, "TensorFlow refused its configuration", NAPI_AUTO_LENGTH);
  }
  return options;
}

// The binding keeps attribute names in one set for the whole process, with no lock.
static std::set<std::string> *AttributeNames() {
  static thread_local std::set<std::string> names;
  return &names;
}

}  // namespace tfnodejs

#define TFE_NewContextOptions ConfiguredOptions
#define ATTR_NAME_SET (*AttributeNames())
#undef NAPI_MODULE
#define NAPI_MODULE(name, initialise)

#include "tfjs_backend.cc"
#include "tfjs_binding.cc"

// The loader puts the configuration in `exports.configuration`, as a Buffer.
NAPI_MODULE_INIT() {
  using namespace tfnodejs;
  napi_value buffer;
  void *bytes;
  size_t length;
  ENSURE_NAPI_OK_RETVAL(env, napi_get_named_property(env, exports, "configuration", &buffer), nullptr);
  ENSURE_NAPI_OK_RETVAL(env, napi_get_buffer_info(env, buffer, &bytes, &length), nullptr);
  configuration.assign(static_cast<const char *>(bytes), length);
  return InitTFNodeJSBinding(env, exports);
}
