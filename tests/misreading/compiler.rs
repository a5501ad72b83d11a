//! Compiles and runs one program, with rustc itself so that each gets a verdict of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::{env, fs};

use crate::programs::Program;

pub enum Outcome {
    Right,
    /// With the first error.
    Refused(String),
    /// A wrong result or a panic.
    Wrong(String),
}

pub struct Compiler {
    /// The runtime's library, built against the macro that can be misled.
    runtime: PathBuf,
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

impl Compiler {
    pub fn get() -> &'static Self {
        static COMPILER: LazyLock<Compiler> = LazyLock::new(Compiler::find);
        &COMPILER
    }

    /// Cargo has built it for this test, and says where when it is asked again.
    fn find() -> Self {
        let arguments = [
            "test",
            "--no-run",
            "--package",
            "misreading",
            "--message-format=json",
        ];
        let built = Command::new(env!("CARGO"))
            .args(arguments)
            .output()
            .unwrap();
        assert!(built.status.success(), "{}", errors(&built));
        let messages =
            serde_json::Deserializer::from_slice(&built.stdout).into_iter::<serde_json::Value>();
        let mut artifacts = messages
            .map(Result::unwrap)
            .filter(|message| message["target"]["name"] == "ad_runtime");
        let runtime =
            artifacts.find_map(|artifact| artifact["filenames"][0].as_str().map(PathBuf::from));
        Self {
            runtime: runtime.expect("cargo builds the runtime"),
        }
    }

    pub fn run(&self, program: &Program, survey: &str) -> Outcome {
        let kind = survey.split(':').next().unwrap_or_default();
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join(format!("misreading/{kind}/{}", program.name));
        let (root, executable) = (folder.join("main.rs"), folder.join("program"));
        fs::create_dir_all(&folder).unwrap();
        for (path, text) in &program.files {
            fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
            fs::write(folder.join(path), text).unwrap();
        }
        let decoy = if kind == "scope" || kind == "rival" {
            &*program.decoy
        } else {
            ""
        };
        fs::write(&root, format!("{decoy}\n{}", program.root)).unwrap();
        let compiled = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
            .args([
                "--crate-name=program",
                "--edition=2024",
                "--cap-lints=allow",
                "--error-format=short",
                "-Cstrip=symbols",
            ])
            .arg(format!("--extern=ad_runtime={}", self.runtime.display()))
            .arg(format!(
                "-Ldependency={}",
                self.runtime.parent().unwrap().display()
            ))
            .arg(&root)
            .arg("-o")
            .arg(&executable)
            .env("AD_SURVEY", survey)
            .output()
            .unwrap();
        if !compiled.status.success() {
            let errors = errors(&compiled);
            assert!(
                !errors.contains("custom attribute panicked"),
                "{}: {errors}",
                program.name
            );
            return Outcome::Refused(errors.lines().next().unwrap_or_default().to_owned());
        }
        let ran = Command::new(&executable)
            .env("RUST_BACKTRACE", "0")
            .output()
            .unwrap();
        if !ran.status.success() {
            return Outcome::Wrong(format!("{}in {}", errors(&ran), folder.display()));
        }
        fs::remove_dir_all(&folder).unwrap();
        Outcome::Right
    }
}
