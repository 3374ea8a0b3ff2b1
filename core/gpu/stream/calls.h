// What the generated dispatch does with a command once it has read it. Only that file includes this one.
#pragma once

#include "gpu/binding/bind_group.h"
#include "gpu/encoding/command_encoder.h"
#include "gpu/encoding/compute_pass.h"
#include "gpu/encoding/render_bundle.h"
#include "gpu/encoding/render_pass.h"
#include "gpu/pipeline/compute_pipeline.h"
#include "gpu/pipeline/render_pipeline.h"
#include "gpu/pipeline/shader_module.h"
#include "gpu/resources/query_set.h"
#include "gpu/resources/sampler.h"
#include "gpu/stream/reader.h"

namespace ngpu::gpu {

[[gnu::cold, gnu::noinline]] inline void reportFailure(Device& device, const char* call, Status failure) {
  device.report(std::move(failure).within("{}", call));
}

inline void report(Device& device, const char* call, Status status) {
  if (!status.ok()) reportFailure(device, call, std::move(status));
}

inline void finishCreation(Object& object, const char* call, Status status) {
  if (!status.ok()) return object.device().report(std::move(status).within("{} of {}", call, object));
  object.setValidity(Validity::Valid);
  if (!object.label().empty()) object.publishLabel();
}

template <class T>
T& adoptNew(Device& device, NewId made, std::string_view label) {
  T* object = new T(device);
  device.adopt(made.id, object);
  if (!label.empty()) object->setLabel(label);
  return *object;
}

template <class T, class... Arguments>
void create(Device& device, const char* call, NewId made, std::string_view label, Arguments&... arguments) {
  T& object = adoptNew<T>(device, made, label);
  finishCreation(object, call, object.init(arguments...));
}

template <class T, class Descriptor>
void createAsync(Device& device, const char* call, NewId made, std::string_view label, Request request,
                 const Descriptor& descriptor) {
  T& pipeline = adoptNew<T>(device, made, label);
  pipeline.buildAsync(call, request, pipeline.prepare(descriptor));
}

}  // namespace ngpu::gpu
