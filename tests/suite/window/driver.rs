//! Drives the real window with `xdotool`, and reads its pixels with ImageMagick's `import`.
//!
//! The program says what it shows in the file that `MECHTWIN_PROBE` names. Every action waits for
//! frames, not for time, so a slow computer only makes a test slow.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde::Deserialize;
use tempfile::TempDir;

use super::x11;

/// Only a window that is stuck takes this long to do anything. `MECHTWIN_PATIENCE` gives other seconds.
fn patience() -> Duration {
    let given = std::env::var("MECHTWIN_PATIENCE").ok();
    Duration::from_secs(given.map_or(240, |seconds| seconds.parse().unwrap()))
}

/// What the window showed in its latest frame.
#[derive(Deserialize)]
pub struct Screen {
    frame: u64,
    widgets: Vec<Widget>,
    texts: Vec<Text>,
    /// In SI units.
    pub signals: HashMap<String, f64>,
    pub camera: Option<Camera>,
}

/// In metres.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Camera {
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

/// As it is painted, in a widget or over the machine.
#[derive(Deserialize)]
struct Text {
    text: String,
    rect: [f64; 4],
    is_cut: bool,
    is_covered: bool,
}

#[derive(Deserialize)]
struct Widget {
    text: String,
    role: String,
    is_on: Option<bool>,
    /// Left, top, right and bottom, in pixels.
    rect: [f64; 4],
}

impl Screen {
    /// Whether any text holds this.
    pub fn says(&self, text: &str) -> bool {
        self.widgets.iter().any(|widget| widget.text.contains(text)) || self.count(text) > 0
    }

    /// How many of the painted texts hold this.
    pub fn count(&self, text: &str) -> usize {
        self.texts.iter().filter(|t| t.text.contains(text)).count()
    }

    /// The number in a painted text that reads `before`, the number, and `after`.
    pub fn number(&self, before: &str, after: &str) -> Option<f64> {
        let mut texts = self.texts.iter();
        texts.find_map(|own| {
            own.text
                .strip_prefix(before)?
                .strip_suffix(after)?
                .parse()
                .ok()
        })
    }

    /// Where just this text is painted.
    pub fn places_of(&self, text: &str) -> impl Iterator<Item = [f64; 4]> {
        (self.texts.iter().filter(move |own| own.text == text)).map(|own| own.rect)
    }

    /// Whether the tick box or the switch of this name is on.
    pub fn is_on(&self, name: &str) -> bool {
        (self.widgets.iter()).any(|widget| widget.text == name && widget.is_on == Some(true))
    }

    /// The texts that are cut short, or that run into another.
    pub fn cut_off(&self) -> Vec<String> {
        let open = Vec::from_iter(self.texts.iter().filter(|text| !text.is_covered));
        let cut = open.iter().filter(|text| text.is_cut);
        let mut found = Vec::from_iter(cut.map(|text| text.text.clone()));
        for (index, a) in open.iter().enumerate() {
            let shared =
                |b: &Text, i: usize| a.rect[i + 2].min(b.rect[i + 2]) - a.rect[i].max(b.rect[i]);
            let met = open[..index]
                .iter()
                .filter(|b| shared(b, 0) > 2.0 && shared(b, 1) > 2.0);
            found.extend(met.map(|b| format!("{} over {}", a.text, b.text)));
        }
        found
    }

    /// Of the widgets whose text starts so, the nearest match that is not a mere label.
    pub fn rect_of(&self, text: &str) -> Option<[f64; 4]> {
        let matches = self.widgets.iter().filter(|w| w.text.starts_with(text));
        let is_plain = |widget: &Widget| ["Label", "TextRun"].contains(&widget.role.as_str());
        let best = matches.min_by_key(|widget| (is_plain(widget), widget.text.len()));
        let painted = || self.texts.iter().find(|own| own.text.starts_with(text));
        (best.map(|widget| widget.rect)).or_else(|| Some(painted()?.rect))
    }
}

pub struct Window {
    program: Child,
    folder: TempDir,
    id: String,
}

fn tool(name: &str, arguments: &[&str]) -> Vec<u8> {
    let output = Command::new(name).args(arguments).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {name}: {error}"));
    assert!(output.status.success(), "{name} {arguments:?}: {output:?}");
    output.stdout
}

impl Window {
    /// Starts `mechtwin` with these arguments, in a folder of its own, on the present `DISPLAY`.
    pub fn open(arguments: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let home = folder.path().to_owned();
        Self::start(arguments, folder, &home)
    }

    /// As [`Self::open`], but it keeps its preferences and records in `home`, which can outlast it.
    pub fn open_at_home(arguments: &[&str], home: &Path) -> Self {
        Self::start(arguments, tempfile::tempdir().unwrap(), home)
    }

    fn start(arguments: &[&str], folder: TempDir, home: &Path) -> Self {
        let program = Command::new(env!("CARGO_BIN_EXE_mechtwin"))
            .args(arguments)
            .current_dir(folder.path())
            .env("XDG_CONFIG_HOME", home)
            .env("XDG_DATA_HOME", home)
            .env("MECHTWIN_CACHE", home.join("cache"))
            .env("MECHTWIN_PROBE", folder.path().join("probe.json"))
            .stdout(File::create(folder.path().join("stdout.txt")).unwrap())
            .spawn()
            .unwrap();
        let (pid, id) = (program.id().to_string(), String::new());
        let mut window = Self {
            program,
            folder,
            id,
        };
        window.wait_frames(3);
        let found = tool(
            "xdotool",
            &["search", "--all", "--pid", &pid, "--name", "mechtwin"],
        );
        window.id = String::from_utf8_lossy(&found)
            .lines()
            .last()
            .unwrap()
            .to_owned();
        // Without a window manager, nothing else gives it the keyboard.
        window.xdotool(&["windowfocus", &window.id.clone()]);
        window
    }

    /// The program's working folder.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn printed(&self) -> String {
        std::fs::read_to_string(self.folder().join("stdout.txt")).unwrap()
    }

    pub fn wait_for(&mut self, what: &str, holds: impl Fn(&Screen) -> bool) -> Screen {
        let (start, mut texts) = (Instant::now(), Vec::new());
        while start.elapsed() < patience() {
            let ended = self.program.try_wait().unwrap();
            assert!(ended.is_none(), "it ended with {ended:?} before {what}");
            if let Ok(json) = std::fs::read(self.folder().join("probe.json")) {
                let screen: Screen = serde_json::from_slice(&json).unwrap();
                if holds(&screen) {
                    return screen;
                }
                texts = screen.texts.into_iter().map(|own| own.text).collect();
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        panic!("waited in vain for {what}; the window shows {texts:?}");
    }

    pub fn wait_for_text(&mut self, text: &str) -> Screen {
        self.wait_for(text, |screen| screen.says(text))
    }

    pub fn wait_frames(&mut self, count: u64) -> Screen {
        let last = self.wait_for("a frame", |_| true).frame + count;
        self.wait_for("more frames", |screen| screen.frame >= last)
    }

    /// Runs one command, and waits until the window has drawn its effect.
    pub fn xdotool(&mut self, arguments: &[&str]) {
        tool("xdotool", arguments);
        self.wait_frames(3);
    }

    /// Points at a place in a widget: `[0.5, 0.5]` is its middle.
    pub fn point_at(&mut self, text: &str, [across, down]: [f64; 2]) {
        let screen = self.wait_for(text, |screen| screen.rect_of(text).is_some());
        let [left, top, right, bottom] = screen.rect_of(text).unwrap();
        self.move_to([left + across * (right - left), top + down * (bottom - top)]);
    }

    /// In pixels from the window's top left corner.
    pub fn move_to(&mut self, place: [f64; 2]) {
        let [x, y] = place.map(|pixel| format!("{pixel:.0}"));
        self.xdotool(&["mousemove", "--window", &self.id.clone(), &x, &y]);
    }

    pub fn click_at(&mut self, text: &str, place: [f64; 2]) {
        self.point_at(text, place);
        self.xdotool(&["click", "1"]);
    }

    pub fn click(&mut self, text: &str) {
        self.click_at(text, [0.5, 0.5]);
    }

    /// Clicks a painted text that ends so, as a file's name does after its icon.
    pub fn click_text(&mut self, end: &str) {
        let place = |screen: &Screen| {
            Some(
                screen
                    .texts
                    .iter()
                    .find(|own| own.text.ends_with(end))?
                    .rect,
            )
        };
        let [left, top, right, bottom] =
            place(&self.wait_for(end, |screen| place(screen).is_some())).unwrap();
        self.move_to([left.midpoint(right), top.midpoint(bottom)]);
        self.xdotool(&["click", "1"]);
    }

    /// Waits for no frame, since there may be none.
    pub fn click_here(&mut self) {
        tool("xdotool", &["click", "1"]);
    }

    /// Waits for no frame, so that the next can be seen.
    pub fn press(&mut self, key: &str) {
        tool("xdotool", &["key", key]);
    }

    /// A key as X names it, such as `space` or `Return`.
    pub fn key(&mut self, key: &str) {
        self.xdotool(&["key", key]);
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let [width, height] = [width, height].map(|side| side.to_string());
        self.xdotool(&["windowsize", &self.id.clone(), &width, &height]);
    }

    /// As a file manager does.
    pub fn drop_file(&mut self, path: &Path) {
        x11::drop_file(self.id.parse().unwrap(), path);
        self.wait_frames(3);
    }

    /// As the window's close button does.
    pub fn ask_to_close(&mut self) {
        x11::ask_to_close(self.id.parse().unwrap());
    }

    /// Waits until the program has ended by itself, without an error.
    pub fn wait_for_end(&mut self) {
        let start = Instant::now();
        while self.program.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < patience(), "it does not end");
            std::thread::sleep(Duration::from_millis(50));
        }
        assert!(self.program.wait().unwrap().success());
    }

    /// Saves the window as a PNG, if `MECHTWIN_PICTURES` names a folder for that.
    pub fn picture(&mut self, name: &str) {
        if let Ok(folder) = std::env::var("MECHTWIN_PICTURES") {
            self.wait_frames(4);
            tool(
                "import",
                &["-window", &self.id, &format!("{folder}/{name}.png")],
            );
        }
    }

    /// The red, green and blue of each pixel of a widget, once the picture has settled.
    pub fn pixels_of(&mut self, text: &str) -> Vec<[u8; 3]> {
        let [left, top, right, bottom] = self.wait_frames(5).rect_of(text).unwrap();
        let crop = format!("{:.0}x{:.0}+{left:.0}+{top:.0}", right - left, bottom - top);
        let arguments = ["-window", &self.id, "-crop", &crop, "-depth", "8", "rgb:-"];
        tool("import", &arguments).as_chunks().0.to_vec()
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        _ = self.program.kill();
        _ = self.program.wait();
    }
}
