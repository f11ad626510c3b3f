//! `ozc`

use crate::console::{self, Session};
use crate::manner::Manner;
use crate::run::{Settings, run_file};
use crate::{REFUSED, refuse};
use clap::Args;
use situ::front::driver::Ending;
use situ::front::source::{self, Last, Options};
use situ::front::{Diagnostic, Drive, Host};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

#[derive(clap::Args)]
#[command(args_override_self = true, after_help = "Any other --SWITCH or --noSWITCH is taken, and has no effect.")]
pub struct Arguments {
    /// Compile each FILE to a .ozf file
    #[arg(short, long, alias = "dump", group = "mode")]
    compile: bool,
    /// Compile each FILE to a command
    #[arg(short = 'x', long, group = "mode")]
    executable: bool,
    /// Run one FILE; this is the default
    #[arg(short = 'e', long, group = "mode")]
    feedtoemulator: bool,
    /// List the bytecode of each FILE in a .ozm file
    #[arg(short = 'S', long, group = "mode")]
    outputcode: bool,
    /// The same in a .ozi file, since Situ has no core syntax to show
    #[arg(short = 'E', long, group = "mode")]
    core: bool,
    /// Print the files that each FILE inserts, as a rule for make
    #[arg(short = 'M', long)]
    makedepend: bool,
    /// Where to write, or - for standard output [default: FILE.ozf or FILE, in the working directory]
    #[arg(short, long, value_name = "OUT")]
    outputfile: Option<PathBuf>,
    /// Start a command with this text
    #[arg(long, value_name = "TEXT", group = "header")]
    execheader: Option<String>,
    /// Have a command call this program in place of ozengine
    #[arg(long, value_name = "PROGRAM", group = "header")]
    execpath: Option<String>,
    /// Start a command with this file
    #[arg(long, alias = "execwrapper", value_name = "FILE", group = "header")]
    execfile: Option<PathBuf>,
    /// Make \ifdef NAME hold
    #[arg(short = 'D', long, value_name = "NAME", value_delimiter = ',')]
    define: Vec<String>,
    /// Make \ifdef NAME fail
    #[arg(short = 'U', long, value_name = "NAME", value_delimiter = ',')]
    undefine: Vec<String>,
    /// Look for the files of \insert here too, before the folders of OZPATH
    #[arg(short = 'I', long, value_name = "DIR")]
    incdir: Vec<PathBuf>,
    /// Let FILE see a module
    #[arg(short = 'l', long, value_name = "NAME[=URL]", value_delimiter = ',')]
    environment: Vec<String>,
    /// Run a script first, and let FILE see what it declares
    #[arg(long, value_name = "SCRIPT")]
    include: Vec<PathBuf>,
    /// Take FILE as an expression, even if it could be a statement
    #[arg(long)]
    expression: bool,
    /// Print at most this many messages for a file
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    maxerrors: Option<isize>,
    /// Name each file as it is compiled
    #[arg(short, long, overrides_with = "quiet")]
    verbose: bool,
    /// Print only errors and warnings; this is the default
    #[arg(short, long)]
    quiet: bool,
    /// Has no effect: compiled code always knows its places
    #[arg(short = 'g', long)]
    debuginfo: bool,
    /// Has no effect: there is no profiler
    #[arg(short, long)]
    profile: bool,
    /// Has no effect: imports are found when a functor is loaded
    #[arg(short, long, value_name = "URL")]
    baseurl: Option<String>,
    /// Has no effect: compiled code is never compressed
    #[arg(short = 'z', long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=9))]
    compress: Option<u8>,
    #[command(flatten)]
    manner: Manner,
    /// Oz source
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// A command line without the switches of Mozart's compiler.
pub fn without_switches(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let command = Arguments::augment_args(clap::Command::new("ozc"));
    let names = command
        .get_arguments()
        .flat_map(|option| option.get_all_aliases().into_iter().flatten().chain(option.get_long()));
    let known = Vec::from_iter(names.chain(["help", ""]));
    let is_switch = |word: &OsString| {
        let name = word.to_str().and_then(|word| word.strip_prefix("--"));
        name.is_some_and(|name| !known.contains(&name) && name.chars().all(char::is_alphanumeric))
    };
    words.filter(|word| !is_switch(word)).map(|word| if word == "-?" { "--help".into() } else { word }).collect()
}

type Done<T> = Result<T, ExitCode>;

fn read(path: &Path) -> Done<String> {
    source::read(path).map_err(refuse)
}

fn status(ending: Ending) -> ExitCode {
    (ending.status() as u8).into()
}

pub fn main(arguments: Arguments) -> ExitCode {
    let writes = arguments.extension().is_some();
    if arguments.files.len() > 1 && (arguments.outputfile.is_some() || !writes) {
        return refuse("several files need `-c` or `-x`, and no `-o`".into());
    }
    if !writes && arguments.outputfile.is_some() {
        return refuse("`-o` needs `-c` or `-x`".into());
    }
    let outcomes =
        arguments.files.iter().map(|source| if writes { arguments.build(source) } else { arguments.run(source) });
    outcomes.filter_map(Result::err).fold(ExitCode::SUCCESS, |_, status| status)
}

impl Arguments {
    /// That of what is written, if anything is.
    fn extension(&self) -> Option<&'static str> {
        let modes = [
            (self.executable, ""),
            (self.outputcode, "ozm"),
            (self.core, "ozi"),
            (self.compile || self.makedepend, "ozf"),
        ];
        modes.into_iter().find_map(|(is_chosen, extension)| is_chosen.then_some(extension))
    }

    fn options(&self) -> Options {
        let path = ["OZ_SEARCH_PATH", "OZ_PATH", "OZPATH"].into_iter().find_map(env::var_os).unwrap_or_default();
        let folders = self
            .incdir
            .iter()
            .cloned()
            .chain(env::split_paths(&path).filter(|folder| !folder.as_os_str().is_empty()))
            .collect();
        let mut options = Options { folders, ..Options::default() };
        options.macros.extend(self.define.iter().cloned());
        options.macros.retain(|name| !self.undefine.contains(name));
        options
    }

    fn has_prelude(&self) -> bool {
        !self.environment.is_empty() || !self.include.is_empty()
    }

    fn say(&self, diagnostics: &[Diagnostic]) {
        let most = self.maxerrors.and_then(|most| usize::try_from(most).ok()).map_or(usize::MAX, |most| most.max(1));
        crate::say(&diagnostics[..diagnostics.len().min(most)]);
    }

    /// Reports what is wrong with a text, or else runs it.
    fn feed(&self, session: &mut Session, name: &Path, text: String) -> Done<()> {
        let outcome = session.enter(name.to_string_lossy().into(), text, Last::Statement);
        self.say(outcome.as_ref().unwrap_or_else(|errors| errors));
        outcome.map_err(|_| REFUSED)?;
        session.run(|| false).map(drop).map_err(status)
    }

    /// A session that has run `-l` and `--include`.
    fn prelude(&self) -> Done<Session> {
        let mut session = console::session(None, Host { sandbox: false, ..Host::default() }, self.manner);
        session.options = self.options();
        for module in &self.environment {
            let (name, source) = match module.split_once('=') {
                Some((name, url)) => (name, format!("url:'{}'", url.replace('\\', "\\\\").replace('\'', "\\'"))),
                None => (&**module, format!("name:'{module}'")),
            };
            let text = format!(
                "declare `manager` = Module.manager declare {name} = {{{{New `manager` init}} link({source} $)}}"
            );
            self.feed(&mut session, "the option -l".as_ref(), text)?;
        }
        self.include.iter().try_for_each(|script| self.feed(&mut session, script, read(script)?))?;
        Ok(session)
    }

    fn run(&self, source: &Path) -> Done<()> {
        if !self.has_prelude() {
            run_file(source, Settings { options: self.options(), manner: self.manner, ..Settings::default() });
        }
        let mut session = self.prelude()?;
        let fed = self.feed(&mut session, source, read(source)?);
        let ending = fed.is_ok().then(|| session.driver.run_out().err()).flatten().unwrap_or(session.driver.worst);
        let ending = session.driver.finish(ending);
        fed.and(Err(status(ending)))
    }

    /// The pickle of the value of an expression, or else the messages of its compilation.
    fn evaluate(&self, name: &str, text: String) -> Done<Result<Vec<u8>, Vec<Diagnostic>>> {
        let mut session = self.prelude()?;
        let pickle = session.pickle(name.into(), text);
        session.driver.finish(Ending::Finished);
        pickle.map_err(status)
    }

    fn header(&self) -> Done<Vec<u8>> {
        Ok(match (&self.execheader, &self.execpath, &self.execfile) {
            _ if !self.executable => Vec::new(),
            (Some(text), ..) => text.clone().into(),
            (_, Some(engine), _) => format!("#!/bin/sh\nexec {engine} \"$0\" \"$@\"\n").into(),
            (.., Some(path)) => {
                fs::read(path).map_err(|error| refuse(format!("cannot read {}: {error}", path.display())))?
            }
            _ => super::launcher(&format!(r#"ozengine{} "$0""#, self.manner.dialect.option())).into(),
        })
    }

    /// What is to be written for a source: its code, or for any other expression than a functor, its value.
    fn translate(&self, source: &Path, output: &Path) -> Done<Vec<u8>> {
        let (name, text) = (source.to_string_lossy(), read(source)?);
        let compiled = source::compile(&name, text.clone(), &self.options());
        let is_functor = compiled.unit.as_ref().is_some_and(source::makes_functor);
        let is_doubtful = self.expression || self.has_prelude() || !compiled.diagnostics.is_empty();
        let wants_code = self.makedepend || self.outputcode || self.core;
        // A functor with errors must not pass for a script's expression, which sees more names.
        if is_doubtful && !is_functor && !wants_code && (self.has_prelude() || !source::is_functor(&text)) {
            match self.evaluate(&name, text)? {
                Ok(pickle) => return Ok([self.header()?, pickle].concat()),
                Err(errors) if self.expression || self.has_prelude() => {
                    self.say(&errors);
                    return Err(REFUSED.into());
                }
                Err(_) => {}
            }
        }
        self.say(&compiled.diagnostics);
        let unit = compiled.unit.ok_or(REFUSED)?;
        Ok(match () {
            _ if self.makedepend => format!("{}: {}\n", output.display(), unit.files.join(" ")).into(),
            _ if wants_code => source::listing(&unit).into(),
            _ => [self.header()?, source::seal(&unit)].concat(),
        })
    }

    fn build(&self, source: &Path) -> Done<()> {
        let named_after =
            || Path::new(source.file_name().unwrap_or_default()).with_extension(self.extension().unwrap_or(""));
        let output = self.outputfile.clone().unwrap_or_else(named_after);
        if self.verbose {
            eprintln!("%%% compiling {} to {}", source.display(), output.display());
        }
        if crate::is_same_file(&output, source) {
            return Err(refuse(format!("{} would be overwritten by its own compiled file", source.display())));
        }
        let bytes = self.translate(source, &output)?;
        let written = if self.makedepend || output == Path::new("-") {
            io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())
        } else {
            source::write_whole(&output, &bytes)
                .and_then(|()| if self.executable { super::make_command(&output, self.manner.dialect) } else { Ok(()) })
        };
        written.map_err(|error| refuse(format!("cannot write {}: {error}", output.display())))
    }
}
