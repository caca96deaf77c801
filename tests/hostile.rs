//! The command line on a system that refuses memory, sends signals or guards its files.

#![cfg(target_os = "linux")]

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use common::process::{self, BLOC, BLOCADE, Finished};
use common::shapes;
use tempfile::TempDir;

const NOBODY: u32 = 65_534;
const GROWING: &str = r"(\x. x x) (\x.\f. f (x x) (x x))";

/// A scratch folder with the identity in `id.blc`, and `old` in `out.blc`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("id.blc", "0010").write("out.blc", "old");
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn is_owned_by_root(&self) -> bool {
        self.0.path().metadata().unwrap().uid() == 0
    }

    fn has_draft(&self) -> bool {
        let mut names = fs::read_dir(self.0.path()).unwrap().map(|it| it.unwrap().file_name());
        names.any(|name| name.to_string_lossy().starts_with(".blocade-"))
    }

    /// In the script, `$0` is blocade and `$1` is bloc.
    fn shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, BLOCADE, BLOC]).current_dir(self.0.path());
        shell
    }

    fn run(&self, script: &str) -> Finished {
        process::run(&mut self.shell(script), "")
    }

    /// Starts on gigabytes of output, and returns once the draft exists.
    fn start_writing(&self, setup: &str) -> Child {
        let mut graph = blocade::Graph::new();
        let leaf = graph.var(0);
        let root = (0..30).fold(graph.abs(leaf), |half, _| graph.app(half, half));
        self.write("big.bloc", common::compile(&blocade::Program::new(&graph, root), "bloc"));
        let script = format!("{setup} exec \"$0\" big.bloc -t unblc --max-output 9G -o out.blc");
        let mut child = self.shell(&script).spawn().unwrap();
        while !self.has_draft() {
            assert_eq!(child.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(1));
        }
        child
    }

    #[track_caller]
    fn check_untouched(&self) {
        assert_eq!((self.read("out.blc").as_str(), self.has_draft()), ("old", false));
    }
}

#[test]
fn a_small_program_runs_in_little_address_space() {
    let folder = Folder::new();
    folder.write("hello.lam", include_str!("../examples/hello.lam"));
    assert_eq!(folder.run(r#"ulimit -v 50000; "$0" run hello.lam"#).text(), "Hello, world!\n");
}

#[test]
fn a_refusal_of_memory_is_exit_1_and_blames_the_system() {
    let folder = Folder::new();
    folder.write("grow.lam", GROWING).write("hoard.lam", r"let go = \l. go (\z. z l) in go");
    folder.write("deep.blc", common::compile(&shapes::chain(3_000_000), "unblc"));
    for call in [
        r#""$0" reduce grow.lam -o out.blc"#,
        r#""$0" run hoard.lam"#,
        r#""$0" check hoard.lam grow.lam"#,
        r#""$0" deep.blc -o out.blc"#,
        r#""$0" stats deep.blc"#,
        r#""$1" -b -i deep.blc -o out.blc"#,
    ] {
        let run = folder.run(&format!("ulimit -v 50000; {call}"));
        run.fails(1, &["the system refused"]);
        assert!(!run.stderr.contains("--max-memory"), "{}", run.stderr);
        folder.check_untouched();
    }
    let spent = folder.run(r#"ulimit -v 50000; "$0" run hoard.lam --max-memory 1M"#);
    spent.fails(3, &["--max-memory"]);
}

#[test]
fn a_signal_leaves_no_draft_and_still_ends_the_process() {
    for signal in [libc::SIGTERM, libc::SIGALRM] {
        let folder = Folder::new();
        let mut child = folder.start_writing("");
        folder.run(&format!("kill -{signal} {}", child.id())).success();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        folder.check_untouched();
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    let mut child = folder.start_writing("trap '' HUP;");
    folder.run(&format!("kill -HUP {0}; sleep 0.05; kill -TERM {0}", child.id())).success();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    folder.check_untouched();
}

#[test]
fn a_limit_on_the_size_of_files_leaves_no_draft() {
    let folder = Folder::new();
    let run = folder.run(r#"ulimit -c 0; ulimit -f 1; "$0" runtime -o out.blc"#);
    assert_ne!(run.code, Some(0));
    folder.check_untouched();
}

#[test]
fn a_descriptor_is_written_to_and_its_file_stays() {
    let folder = Folder::new();
    symlink("/dev/stderr", folder.path("link")).unwrap();
    for path in ["/dev/stdout", "/dev/stderr", "/proc/self/fd/1", "/dev/../dev/fd/2", "link"] {
        let script = format!(r#"echo a; "$0" id.blc -t blc -o {path}; echo b"#);
        folder.run(&format!("({script}) >log 2>&1; ({script}) >>log 2>&1")).success();
        assert_eq!(folder.read("log"), "a\n0010b\n".repeat(2), "{path}");
    }
    folder.run(r#""$0" id.blc -t blc -o /proc/self/fd/7 7>>out.blc"#).success();
    assert_eq!(folder.read("out.blc"), "old0010");
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = Folder::new();
    folder.set_mode("out.blc", 0o444);
    folder.run(r#""$0" id.blc -o out.blc"#).fails(1, &["out.blc", "read-only"]);
    folder.check_untouched();
}

#[test]
fn a_read_only_folder_is_named_as_the_cause() {
    let folder = Folder::new();
    // Root may write anywhere, and another user may not reach the binary where it is.
    folder.run(r#"cp "$0" blocade"#).success();
    folder.set_mode("out.blc", 0o666);
    folder.set_mode(".", 0o555);
    let mut command = folder.shell("./blocade -o out.blc");
    if folder.is_owned_by_root() {
        command.uid(NOBODY);
    }
    let run = process::run(&mut command, "0010");
    folder.set_mode(".", 0o700);
    run.fails(1, &["the folder . does not allow", "redirect"]);
    folder.check_untouched();
}

#[test]
fn the_owner_stays_and_a_broken_hard_link_gets_a_note() {
    let folder = Folder::new();
    if folder.is_owned_by_root() {
        chown(folder.path("out.blc"), Some(NOBODY), Some(NOBODY)).unwrap();
    }
    fs::hard_link(folder.path("out.blc"), folder.path("other")).unwrap();
    let run = folder.run(r#""$0" id.blc -o out.blc"#);
    assert!(run.stderr.contains("hard links keep the old content"), "{}", run.stderr);
    assert_eq!([folder.read("out.blc"), folder.read("other")], ["0010", "old"]);
    let owner = |name| folder.path(name).metadata().map(|it| (it.uid(), it.gid())).unwrap();
    assert_eq!(owner("out.blc"), owner("other"));
}
