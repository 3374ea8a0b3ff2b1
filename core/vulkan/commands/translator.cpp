#include "vulkan/commands/translator.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <shared_mutex>

#include "platform/memory.h"
#include "vulkan/commands/attachments.h"
#include "vulkan/commands/bound_state.h"
#include "vulkan/commands/copies.h"
#include "vulkan/commands/hidden_buffers.h"
#include "vulkan/commands/indirect.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/queries.h"

namespace ngpu::vulkan {
namespace {

using enum CommandKind;

constexpr size_t kCommandsInLargePass = 128;

class Translator {
 public:
  explicit Translator(Context& context)
      : context_(context), vk_(context.vk), commands_(context.queue.commands()), state_(context), hidden_(context) {}

  Status translate(const CommandList& list);
  void finish() { hidden_.finish(); }

 private:
  void translateCommon(const Command& command, BindPoint& point);
  void label(PFN_vkCmdInsertDebugUtilsLabelEXT function, std::span<const char> text);

  // These two move `command` from the beginning of a pass to its end.
  Status computePass(const Command*& command);
  Status renderPass(const Command*& command);

  Status prepareDispatch(Buffer* indirect, uint64_t workgroups);
  Status dispatchIndirect(const cmd::DispatchIndirect& dispatch);

  // These two go up to `end` or to the end of the pass, whichever comes first.
  Status scanDraws(const Command* command, const Command* end);
  Status recordDraws(const Command*& command, const Command* end);
  Status resetOcclusionQueries();

  Context& context_;
  const DeviceFunctions& vk_;
  VkCommandBuffer commands_;
  BoundState state_;
  HiddenBufferBinder hidden_;

  // Of the current render pass.
  QuerySet* occlusionSet_ = nullptr;
  std::vector<uint32_t> occlusionQueries_;
  size_t commandCount_ = 0;
  uint32_t openQuery_ = 0;
  IndexRange indices_;
  std::vector<IndirectDraw> indirectDraws_;
  size_t nextIndirectDraw_ = 0;
};

IndexRange indexRangeOf(const cmd::SetIndexBuffer& binding) {
  const uint32_t first = (binding.offset - boundOffsetOf(binding)) / bytesOf(binding.format);
  return {first, static_cast<uint32_t>(std::min<uint64_t>(binding.size / bytesOf(binding.format), UINT32_MAX - first))};
}

Status writeTimestamp(const TimestampWrites& writes, PassEdge edge) {
  const uint32_t index = edge == PassEdge::Beginning ? writes.beginIndex : writes.endIndex;
  return writes.querySet && index != TimestampWrites::kNone ? writes.querySet->writeTimestamp(index, edge) : Status();
}

Status Translator::translate(const CommandList& list) {
  for (const Command* command = list.first(); command != list.pastLast(); command = command->next()) {
    switch (command->kind) {
      case CopyBufferToBuffer:
        NGPU_TRY(recordCopy(context_, command->as<cmd::CopyBufferToBuffer>()));
        break;
      case CopyBufferToTexture:
        NGPU_TRY(recordCopy(context_, command->as<cmd::CopyBufferToTexture>()));
        break;
      case CopyTextureToBuffer:
        NGPU_TRY(recordCopy(context_, command->as<cmd::CopyTextureToBuffer>()));
        break;
      case CopyTextureToTexture:
        NGPU_TRY(recordCopy(context_, command->as<cmd::CopyTextureToTexture>()));
        break;
      case ClearBuffer:
        NGPU_TRY(recordClear(command->as<cmd::ClearBuffer>()));
        break;
      case ResolveQuerySet: {
        const auto& [set, first, count, destination, offset] = command->as<cmd::ResolveQuerySet>();
        NGPU_TRY(set->resolve(first, count, *destination, offset));
        break;
      }
      case BeginComputePass:
        NGPU_TRY(computePass(command));
        break;
      case BeginRenderPass:
        NGPU_TRY(renderPass(command));
        break;
      default:
        translateCommon(*command, state_.compute);
    }
  }
  return {};
}

void Translator::label(PFN_vkCmdInsertDebugUtilsLabelEXT function, std::span<const char> text) {
  if (!function) return;
  const std::string terminated(text.begin(), text.end());
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = terminated.c_str()};
  const std::shared_lock lock(loaderMutex());
  function(commands_, &label);
}

void Translator::translateCommon(const Command& command, BindPoint& point) {
  switch (command.kind) {
    case SetBindGroup: {
      const auto& set = command.as<cmd::SetBindGroup>();
      return point.setGroup(set.index, set.group, command.tail<cmd::SetBindGroup>());
    }
    case SetImmediates:
      return state_.setImmediates(command.as<cmd::SetImmediates>().offset, command.tail<cmd::SetImmediates>());
    case PushDebugGroup:
      return label(vk_.vkCmdBeginDebugUtilsLabelEXT, command.tail<cmd::PushDebugGroup>());
    case InsertDebugMarker:
      return label(vk_.vkCmdInsertDebugUtilsLabelEXT, command.tail<cmd::InsertDebugMarker>());
    case PopDebugGroup: {
      const std::shared_lock lock(loaderMutex());
      if (vk_.vkCmdEndDebugUtilsLabelEXT) vk_.vkCmdEndDebugUtilsLabelEXT(commands_);
      return;
    }
    default:
      return;
  }
}

Status Translator::computePass(const Command*& command) {
  const TimestampWrites& timestamps = command->as<cmd::BeginComputePass>().timestamps;
  NGPU_TRY(writeTimestamp(timestamps, PassEdge::Beginning));
  for (command = command->next(); command->kind != EndPass; command = command->next()) {
    switch (command->kind) {
      case SetComputePipeline:
        state_.compute.setPipeline(*command->as<cmd::SetComputePipeline>().pipeline);
        break;
      case Dispatch: {
        const auto [x, y, z] = command->as<cmd::Dispatch>();
        if (x == 0 || y == 0 || z == 0) break;
        NGPU_TRY(prepareDispatch(nullptr, uint64_t{x} * y * z));
        vk_.vkCmdDispatch(commands_, x, y, z);
        break;
      }
      case DispatchIndirect:
        NGPU_TRY(dispatchIndirect(command->as<cmd::DispatchIndirect>()));
        break;
      default:
        translateCommon(*command, state_.compute);
    }
  }
  return writeTimestamp(timestamps, PassEdge::End);
}

Status Translator::prepareDispatch(Buffer* indirect, uint64_t workgroups) {
  UsageScope& scope = context_.scope;
  scope.begin(ShaderStage::kCompute);
  for (uint32_t left = state_.compute.pipeline().layout().neededGroups(); left != 0; left &= left - 1) {
    NGPU_TRY(scope.add(state_.compute.group(std::countr_zero(left))));
  }
  if (indirect) NGPU_TRY(scope.addInput(*indirect, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT));
  NGPU_TRY(hidden_.bindForDispatch(state_.compute.pipeline(), workgroups));
  scope.synchronize();
  return state_.applyForDispatch();
}

Status Translator::dispatchIndirect(const cmd::DispatchIndirect& dispatch) {
  IndirectArguments arguments{dispatch.buffer, dispatch.offset};
  NGPU_TRY(
      checkDispatch(context_, arguments, static_cast<ComputePipeline&>(state_.compute.pipeline()).maxWorkgroupCount));
  NGPU_TRY(prepareDispatch(arguments.buffer, UINT64_MAX));
  vk_.vkCmdDispatchIndirect(commands_, arguments.buffer->handle(), arguments.offset);
  return {};
}

// Nothing but drawing can be recorded inside a render pass, so its commands are read twice: first for what they use.
Status Translator::renderPass(const Command*& command) {
  const auto& pass = command->as<cmd::BeginRenderPass>();
  occlusionSet_ = pass.occlusionQuerySet;
  occlusionQueries_.clear();
  indirectDraws_.clear();
  nextIndirectDraw_ = commandCount_ = 0;
  NGPU_TRY(writeTimestamp(pass.timestamps, PassEdge::Beginning));

  UsageScope& scope = context_.scope;
  scope.begin(ShaderStage::kVertex | ShaderStage::kFragment);
  NGPU_TRY(scanDraws(command->next(), nullptr));
  if (commandCount_ >= kCommandsInLargePass && context_.options.workarounds.has(Workaround::KeepFreedHeap))
    platform::keepFreedHeap();
  NGPU_TRY(checkDraws(context_, indirectDraws_));
  for (const IndirectDraw& draw : indirectDraws_) {
    NGPU_TRY(scope.addInput(*draw.arguments.buffer, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT));
  }
  NGPU_TRY(resetOcclusionQueries());
  Attachments attachments(context_, command->tail<cmd::BeginRenderPass>(), pass.depthStencil);
  NGPU_TRY(attachments.prepare());
  attachments.declareUses(scope.textureStages());
  scope.synchronize();

  attachments.beginRendering();
  state_.catchUp();
  state_.resetDynamicState(attachments.size());
  command = command->next();
  NGPU_TRY(recordDraws(command, nullptr));
  NGPU_TRY(attachments.endRendering());
  return writeTimestamp(pass.timestamps, PassEdge::End);
}

Status Translator::scanDraws(const Command* command, const Command* end) {
  UsageScope& scope = context_.scope;
  for (; command != end && command->kind != EndPass; command = command->next(), commandCount_++) {
    switch (command->kind) {
      case SetBindGroup:
        if (BindGroup* group = command->as<cmd::SetBindGroup>().group) NGPU_TRY(scope.add(*group));
        break;
      case SetVertexBuffer:
        if (Buffer* buffer = command->as<cmd::SetVertexBuffer>().buffer) {
          NGPU_TRY(scope.addInput(*buffer, VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT));
        }
        break;
      case SetIndexBuffer: {
        const auto& set = command->as<cmd::SetIndexBuffer>();
        indices_ = indexRangeOf(set);
        NGPU_TRY(scope.addInput(*set.buffer, VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT));
        break;
      }
      case DrawIndirect: {
        const auto& draw = command->as<cmd::DrawIndirect>();
        indirectDraws_.push_back({{draw.buffer, draw.offset}, draw.indexed, indices_});
        break;
      }
      case BeginOcclusionQuery:
        occlusionQueries_.push_back(command->as<cmd::BeginOcclusionQuery>().index);
        break;
      case ExecuteBundle: {
        const CommandList& bundle = *command->as<cmd::ExecuteBundle>().bundle;
        NGPU_TRY(scanDraws(bundle.first(), bundle.pastLast()));
        break;
      }
      default:
        break;
    }
  }
  return {};
}

Status Translator::resetOcclusionQueries() {
  std::vector<uint32_t>& queries = occlusionQueries_;
  std::sort(queries.begin(), queries.end());
  for (size_t first = 0, end; first < queries.size(); first = end) {
    for (end = first + 1; end < queries.size() && queries[end] == queries[end - 1] + 1;) end++;
    NGPU_TRY(occlusionSet_->prepareWrite(queries[first], end - first));
  }
  return {};
}

Status Translator::recordDraws(const Command*& command, const Command* end) {
  for (; command != end && command->kind != EndPass; command = command->next()) {
    switch (command->kind) {
      case Draw: {
        const auto& draw = command->as<cmd::Draw>();
        if (draw.vertexCount == 0 || draw.instanceCount == 0) break;
        NGPU_TRY(state_.applyForDraw());
        vk_.vkCmdDraw(commands_, draw.vertexCount, draw.instanceCount, draw.firstVertex, draw.firstInstance);
        break;
      }
      case DrawIndexed: {
        const auto& draw = command->as<cmd::DrawIndexed>();
        if (draw.indexCount == 0 || draw.instanceCount == 0) break;
        NGPU_TRY(state_.applyForDraw());
        vk_.vkCmdDrawIndexed(commands_, draw.indexCount, draw.instanceCount, indices_.first + draw.firstIndex,
                             draw.baseVertex, draw.firstInstance);
        break;
      }
      case DrawIndirect: {
        const IndirectDraw& draw = indirectDraws_[nextIndirectDraw_++];
        NGPU_TRY(state_.applyForDraw());
        const auto record = draw.isIndexed ? vk_.vkCmdDrawIndexedIndirect : vk_.vkCmdDrawIndirect;
        record(commands_, draw.arguments.buffer->handle(), draw.arguments.offset, 1, 0);
        break;
      }
      case SetRenderPipeline:
        state_.graphics.setPipeline(*command->as<cmd::SetRenderPipeline>().pipeline);
        NGPU_TRY(hidden_.bindForDraws(state_.graphics.pipeline()));
        break;
      case SetVertexBuffer:
        state_.set(command->as<cmd::SetVertexBuffer>());
        break;
      case SetIndexBuffer:
        indices_ = indexRangeOf(command->as<cmd::SetIndexBuffer>());
        state_.set(command->as<cmd::SetIndexBuffer>());
        break;
      case SetViewport:
        state_.set(command->as<cmd::SetViewport>());
        break;
      case SetScissorRect:
        state_.set(command->as<cmd::SetScissorRect>());
        break;
      case SetBlendConstant:
        state_.set(command->as<cmd::SetBlendConstant>());
        break;
      case SetStencilReference:
        state_.set(command->as<cmd::SetStencilReference>());
        break;
      case BeginOcclusionQuery:
        openQuery_ = command->as<cmd::BeginOcclusionQuery>().index;
        vk_.vkCmdBeginQuery(commands_, occlusionSet_->handle(), openQuery_, 0);
        break;
      case EndOcclusionQuery:
        vk_.vkCmdEndQuery(commands_, occlusionSet_->handle(), openQuery_);
        break;
      case ExecuteBundle: {
        const CommandList& bundle = *command->as<cmd::ExecuteBundle>().bundle;
        const Command* inner = bundle.first();
        NGPU_TRY(recordDraws(inner, bundle.pastLast()));
        break;
      }
      default:
        translateCommon(*command, state_.graphics);
    }
  }
  return {};
}

}  // namespace

Status translate(Context& context, std::span<const CommandList* const> lists) {
  Translator translator(context);
  for (const CommandList* list : lists) NGPU_TRY(translator.translate(*list));
  translator.finish();
  return {};
}

}  // namespace ngpu::vulkan
