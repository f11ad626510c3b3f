//! A pickle. Whatever value it gives must be safe to use.
#![no_main]

use situ_fuzz::{WORK, in_sandbox, resealed, sandbox};
use situ_runtime::Native;
use situ_stdlib::lookup;
use std::sync::LazyLock;

/// Tries many things with each part of a value, which it finds in a property.
const USER: &str = "
declare
proc {Try P} thread try {P} catch _ then skip end end end
proc {Use Depth X}
   {Try proc {$} {Show X} end}
   {Try proc {$} {Wait X == {Pickle.unpack {Pickle.pack X}}} end}
   {Try proc {$} {Procedure.apply X {MakeList {Procedure.arity X}}} end}
   {Try proc {$} {Show {X 2}} end}
   {Try proc {$} {{New class $ from X end init} get(_)} end}
   {Try proc {$} {Show {New X init}.a} end}
   {Try proc {$} {Show X.1 + {FS.card X}} end}
   {Try proc {$} {Show {Module.apply [X]}} end}
   {Try proc {$} if Depth > 0 then {Record.forAll X proc {$ Y} {Use Depth - 1 Y} end} end end}
end
{Use 2 {Property.get unpacked}}";

static CODE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    situ_bytecode::file::COMPILED.seal(&*sandbox::compile(USER, true).unit.expect("it has no errors"))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    in_sandbox(|sandbox| {
        let machine = &mut sandbox.machine;
        let (unpack, bytes) = (lookup(machine, "Pickle.unpack"), machine.native(Native::Bytes(resealed(bytes).into())));
        if let Some(Ok(value)) = machine.call_now(unpack, &[bytes]) {
            let (put, key) = (lookup(machine, "Property.put"), machine.atom("unpacked"));
            sandbox.call(put, &[key, value], WORK);
            sandbox.run(situ_bytecode::file::decode(&CODE).expect("it was just compiled"), WORK);
        }
    });
});
