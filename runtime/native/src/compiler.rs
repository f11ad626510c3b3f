//! Cranelift, and the pages that its code lies in. A page is written first and then made executable, never both.

use crate::emit::{self, Setting};
use crate::{Context, Helpers, Profile, Retreat};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, default_libcall_names};

/// The bytes of the processor's stack that a call takes, besides what it spills: its return address and saved
/// registers.
const CALL_BYTES: usize = if cfg!(target_arch = "x86_64") { 64 } else { 192 };
/// Each procedure starts a page of its own, which is at most so large.
const PAGE: usize = if cfg!(all(target_vendor = "apple", target_arch = "aarch64")) { 16 << 10 } else { 4 << 10 };

/// The code of one machine. It is all freed with the compiler, and none of it before.
pub struct Compiler {
    module: Option<JITModule>,
    /// The address of the machine's context.
    context: u64,
    helpers: Helpers,
    retreats: Vec<Retreat>,
    enter: u64,
}

/// A native procedure.
pub struct Compiled {
    /// Its address.
    pub code: u64,
    /// The address of the instruction for each of its entries. The first is its start.
    pub entries: Vec<u32>,
    /// The most bytes that a call of it takes on the processor's stack.
    pub stack_bytes: usize,
    /// The memory that it takes.
    pub bytes: usize,
    /// How many instructions it stands for, with those that it has inlined.
    pub instructions: usize,
}

impl Compiler {
    /// A compiler for this processor, unless Cranelift does not know it or the system refuses executable pages. With
    /// `is_checked`, Cranelift verifies what it is given.
    pub fn new(context: *const Context, helpers: Helpers, is_checked: bool) -> Option<Compiler> {
        if !cfg!(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_pointer_width = "64")) {
            return None;
        }
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", if is_checked { "true" } else { "false" }),
            ("unwind_info", "false"),
            // Tail calls need them.
            ("preserve_frame_pointers", "true"),
            // Windows grows a stack only by the page that comes next.
            ("enable_probestack", if cfg!(windows) { "true" } else { "false" }),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let convention = module.isa().default_call_conv();
        let mut compiler =
            Compiler { module: Some(module), context: context as u64, helpers, retreats: Vec::new(), enter: 0 };
        let (id, mut work) = compiler.declare("enter", emit::signature(convention, 2, 1))?;
        emit::trampoline(&mut work.func, compiler.context);
        compiler.enter = compiler.define(id, &mut work)?;
        Some(compiler)
    }

    /// The address of its [`Enter`](crate::Enter).
    #[inline]
    pub fn enter(&self) -> u64 {
        self.enter
    }

    /// The retreat with a number.
    #[inline]
    pub fn retreat(&self, number: u64) -> &Retreat {
        &self.retreats[number as usize]
    }

    /// Compiles the procedure whose header is at an address. If it `is_general`, it is ready for what was never seen.
    pub fn compile(
        &mut self,
        profile: &mut dyn Profile,
        header: u32,
        name: &str,
        is_general: bool,
    ) -> Option<Compiled> {
        let (id, mut work) = self.declare(name, emit::procedure_signature())?;
        let (module, first_retreat) = (self.module.as_mut()?, self.retreats.len());
        let setting = Setting {
            context: self.context,
            helpers: self.helpers,
            convention: module.isa().default_call_conv(),
            itself: module.declare_func_in_func(id, &mut work.func),
            header,
            first_retreat,
            is_general,
        };
        let emitted = emit::procedure(&mut work.func, profile, &setting);
        let code = self.define(id, &mut work)?;
        let compiled = work.compiled_code()?;
        let notes = emitted.retreats.iter().map(|it| size_of::<Retreat>() + 16 * (it.words.len() + it.floats.len()));
        let bytes = compiled.code_buffer().len().next_multiple_of(PAGE) + notes.sum::<usize>();
        self.retreats.extend(emitted.retreats);
        let stack_bytes = CALL_BYTES + compiled.frame_size as usize;
        Some(Compiled { code, entries: emitted.entries, stack_bytes, bytes, instructions: emitted.instructions })
    }

    fn declare(&mut self, name: &str, signature: Signature) -> Option<(FuncId, cranelift_codegen::Context)> {
        let module = self.module.as_mut()?;
        // A profiler shows the name, which must differ from all others.
        let name = format!("{name}#{}", module.declarations().get_functions().size_hint().0);
        let (id, mut work) = (module.declare_function(&name, Linkage::Local, &signature).ok()?, module.make_context());
        work.func.signature = signature;
        Some((id, work))
    }

    fn define(&mut self, id: FuncId, work: &mut cranelift_codegen::Context) -> Option<u64> {
        let module = self.module.as_mut()?;
        let defined = module.define_function(id, work);
        debug_assert!(
            !matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))),
            "{defined:?}\n{}",
            work.func
        );
        defined.ok()?;
        module.finalize_definitions().ok()?;
        Some(module.get_finalized_function(id) as u64)
    }
}

impl Drop for Compiler {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: its code is only ever run through `enter`, by one who keeps the compiler for that long.
            unsafe { module.free_memory() }
        }
    }
}
