//! Compiles a program's statements to machine code. The only user of Cranelift.

mod arithmetic;
mod emitter;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use pulp::Arch;

pub(super) use arithmetic::can_fuse;
pub(super) use emitter::{SHORTEST_STRIP, fuses};

use super::statement::Statement;
use super::vector::Strip;

/// Cranelift's time grows faster than a function does, so long programs are split.
const STATEMENTS_PER_FUNCTION: usize = 16;

type CompiledFunction = unsafe extern "C" fn(&Strip);

/// Owns the code, which Cranelift would otherwise never free.
pub(super) struct MachineCode {
    module: Option<JITModule>,
    functions: Vec<CompiledFunction>,
}

// SAFETY: once compiled, the module is only touched to free it, which any thread may do.
unsafe impl Send for MachineCode {}
// SAFETY: a shared reference reaches only the functions, which write nothing but their strip.
unsafe impl Sync for MachineCode {}

impl MachineCode {
    /// `None` if Cranelift does not know the processor, or the system refuses executable memory.
    pub(super) fn compile(statements: &[Statement], arch: Arch) -> Option<Self> {
        let module = JITModule::new(JITBuilder::with_isa(host()?, default_libcall_names()));
        let mut code = Self { module: Some(module), functions: Vec::new() };
        let module = code.module.as_mut()?;
        let (mut context, mut reused) = (module.make_context(), FunctionBuilderContext::new());
        let mut names = Vec::new();
        for statements in statements.chunks(STATEMENTS_PER_FUNCTION) {
            emitter::build(
                &mut context.func,
                &mut reused,
                module.target_config(),
                statements,
                arch,
            );
            let name = module.declare_anonymous_function(&context.func.signature).ok()?;
            module.define_function(name, &mut context).ok()?;
            module.clear_context(&mut context);
            names.push(name);
        }
        module.finalize_definitions().ok()?;
        for name in names {
            let address = module.get_finalized_function(name);
            // SAFETY: `emitter::build` gives each function this signature.
            code.functions
                .push(unsafe { std::mem::transmute::<*const u8, CompiledFunction>(address) });
        }
        Some(code)
    }

    /// # Safety
    /// The statements that were compiled must not have moved. The strip must be valid for all of
    /// them, and no shorter than [`SHORTEST_STRIP`].
    #[inline]
    pub(super) unsafe fn run(&self, strip: &Strip) {
        for function in &self.functions {
            // SAFETY: the caller's promise.
            unsafe { function(strip) }
        }
    }
}

impl Drop for MachineCode {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointers into the code go with it.
            unsafe { module.free_memory() }
        }
    }
}

fn host() -> Option<OwnedTargetIsa> {
    if cfg!(not(any(target_arch = "x86_64", target_arch = "aarch64"))) {
        return None;
    }
    let mut flags = settings::builder();
    // The graph is already shared and folded, so Cranelift's optimiser would only take time.
    flags.set("opt_level", "none").ok()?;
    flags.set("enable_verifier", if cfg!(test) { "true" } else { "false" }).ok()?;
    flags.set("unwind_info", "false").ok()?;
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}
