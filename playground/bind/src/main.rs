//! `bind MODULE.wasm FOLDER`: what the command `wasm-bindgen` does, in the version that the lock file has.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, folder] =
        <[_; 2]>::try_from(Vec::from_iter(std::env::args_os().skip(1))).map_err(|_| "bind MODULE FOLDER")?;
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).out_name("situ").web(true)?.typescript(true).omit_default_module_path(true);
    Ok(bindgen.remove_name_section(true).generate(folder)?)
}
