// Loaded just before TensorFlow, which reads these as it loads. JavaScript cannot set them from a worker
// thread, whose process.env is only a copy.
#include <node_api.h>
#include <stdlib.h>

__attribute__((constructor)) static void SetEnvironment() {
  // oneDNN's kernels are on by default on some processors only, and they change the bits of a product.
  setenv("TF_ENABLE_ONEDNN_OPTS", "0", /*overwrite=*/1);
  setenv("TF_CPP_MIN_LOG_LEVEL", "2", /*overwrite=*/0);
}

NAPI_MODULE_INIT() { return exports; }
