#include "wgsl/module.h"

#include "wgsl/check/checker.h"

namespace ngpu::wgsl {

Module::Module() : program_(std::make_unique<Program>()) {}
Module::~Module() = default;

std::shared_ptr<const Module> Module::check(std::string source, EnumSet<Extension> allowed) {
  std::shared_ptr<Module> module(new Module);
  Program& program = *module->program_;
  program.source = std::move(source);
  std::vector<Problem> problems;
  try {
    checkProgram(program, allowed, problems);
  } catch (Problem& error) {
    problems.insert(problems.begin(), std::move(error));
    program = {.source = std::move(program.source)};
  }
  locateProblems(program.source, problems, program.diagnostics, program.diagnosticSpans);
  return module;
}

bool Module::ok() const { return diagnostics().empty() || diagnostics()[0].severity != Severity::Error; }

std::span<const Diagnostic> Module::diagnostics() const { return program_->diagnostics; }

std::string Module::formatDiagnostics() const {
  std::string text;
  for (size_t i = 0; i < program_->diagnostics.size(); i++)
    text += formatDiagnostic(program_->source, program_->diagnostics[i], program_->diagnosticSpans[i]);
  return text;
}

std::span<const EntryPoint> Module::entryPoints() const { return program_->entryPoints; }

uint64_t Module::longestVisibleLoop() const { return program_->longestVisibleLoop; }

size_t Module::bytesHeld() const {
  size_t bytes = sizeof(Program) + program_->arena.bytesReserved() + program_->source.capacity() +
                 program_->globalUses.capacity() * sizeof(Uses);
  for (const Diagnostic& diagnostic : diagnostics()) bytes += sizeof(Diagnostic) + diagnostic.message.capacity();
  for (const Shader& shader : program_->shaders) {
    bytes += sizeof(Shader) + sizeof(EntryPoint) + shader.resources.size() * sizeof(Resource) +
             (shader.functions.capacity() + shader.globals.capacity()) * sizeof(void*);
  }
  return bytes;
}

}  // namespace ngpu::wgsl
