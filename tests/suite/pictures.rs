//! `mechtwin render`.

use std::path::Path;

use super::{mechtwin, shipped_scenes, stderr};

/// A red block with a blue core, which slides 100 mm to the right in a second.
const BLOCK: &str = r##"Scene(format: 1, items: [
    Part(name: "block", color: "#ff0000", mass: "1 kg", joint: Slide(axis: X),
        shape: Box(unit: "mm", x: 20, y: 20, z: 20, cut: [Box(x: 10, y: 10, z: 10)])),
    Part(name: "core", color: "#0000ff", parent: "block", mass: 0, shape: Box(unit: "mm", x: 10, y: 10, z: 10)),
    Force(name: "push", along: "block", force: "0.2 N"),
    View(name: "front", target: mm(0, 0, 0), size: "300 mm", from: "-Y"),
    View(name: "cut", target: mm(0, 0, 0), size: "300 mm", from: "-Y", section: "-Y"),
    View(name: "glass", target: mm(0, 0, 0), size: "300 mm", from: "-Y", see_through: "block"),
    View(name: "hidden", target: mm(0, 0, 0), size: "300 mm", from: "-Y", hide: "bl*"),
    View(name: "riding", follow: "block", size: "300 mm", from: "-Y"),
])"##;

struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn read(path: &Path) -> Self {
        let bytes = std::io::Cursor::new(std::fs::read(path).unwrap());
        let mut reader = png::Decoder::new(bytes).read_info().unwrap();
        let mut buffer = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut buffer).unwrap().width as usize;
        Self {
            width,
            pixels: buffer.as_chunks().0.to_vec(),
        }
    }

    /// The channel that clearly leads, so many pixels right of the middle.
    fn hue(&self, right: usize) -> &str {
        let row = self.pixels.len() / self.width / 2;
        let [red, _, blue] = self.pixels[row * self.width + self.width / 2 + right].map(i32::from);
        match red - blue {
            60.. => "red",
            ..-60 => "blue",
            _ => "none",
        }
    }
}

/// At 300 by 300 pixels, a pixel is a millimetre.
fn render_block(options: &[&str]) -> Picture {
    let folder = tempfile::tempdir().unwrap();
    let [scene, png] = ["block.ron", "block.png"].map(|name| folder.path().join(name));
    std::fs::write(&scene, BLOCK).unwrap();
    let start = [
        "render",
        scene.to_str().unwrap(),
        "--size",
        "300x300",
        "-o",
        png.to_str().unwrap(),
    ];
    let output = mechtwin(&[&start, options].concat());
    assert_eq!(output.status.code(), Some(0), "{}", stderr(&output));
    Picture::read(&png)
}

#[test]
fn a_part_is_drawn_to_scale_where_the_run_has_moved_it() {
    let start = render_block(&[]);
    assert_eq!(
        [0, 18, 23, 100].map(|x| start.hue(x)),
        ["red", "red", "none", "none"]
    );
    let end = render_block(&["--at", "1 s"]);
    assert_eq!([0, 100].map(|x| end.hue(x)), ["none", "red"]);
    assert_eq!(
        render_block(&["--at", "1", "--view", "riding"]).hue(0),
        "red"
    );
}

#[test]
fn a_view_cuts_open_sees_through_or_hides() {
    for (view, expected) in [
        ("cut", ["blue", "red"]),
        ("glass", ["blue", "none"]),
        ("hidden", ["blue", "none"]),
    ] {
        let picture = render_block(&["--view", view]);
        assert_eq!([3, 15].map(|x| picture.hue(x)), expected, "{view}");
    }
}

#[test]
fn every_shipped_scene_renders_its_default_view() {
    let folder = tempfile::tempdir().unwrap();
    let png = folder.path().join("scene.png");
    for scene in shipped_scenes() {
        let output = mechtwin(&[
            "render",
            &scene,
            "--size",
            "320x200",
            "-o",
            png.to_str().unwrap(),
        ]);
        assert_eq!(
            output.status.code(),
            Some(0),
            "{scene}: {}",
            stderr(&output)
        );
        let picture = Picture::read(&png);
        let middle = picture.pixels[picture.pixels.len() / 2..]
            .iter()
            .take(20 * picture.width);
        assert!(
            middle.filter(|pixel| pixel[1] < 200).count() > 100,
            "{scene} shows nothing"
        );
    }
}

#[test]
fn a_failed_run_is_drawn_with_its_collision_and_exits_with_1() {
    let folder = tempfile::tempdir().unwrap();
    let png = folder.path().join("jam.png");
    let red_share = |options: &[&str], status| {
        let start = [
            "render",
            "spindle-clamp",
            "--view",
            "stone",
            "--size",
            "200x120",
            "-o",
            png.to_str().unwrap(),
        ];
        assert_eq!(
            mechtwin(&[&start, options].concat()).status.code(),
            Some(status)
        );
        let pixels = Picture::read(&png).pixels;
        pixels
            .iter()
            .filter(|[red, green, _]| *red > 150 && *green < 80)
            .count() as f64
            / pixels.len() as f64
    };
    assert!(red_share(&[], 0) < 0.005);
    assert!(red_share(&["--fault", "stone-jam"], 1) > 0.02);
}

#[test]
fn a_gif_plays_the_run_at_the_speed_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let [scene, path] = ["block.ron", "block.GIF"].map(|name| folder.path().join(name));
    std::fs::write(&scene, BLOCK).unwrap();
    let [scene, name] = [&scene, &path].map(|path| path.to_str().unwrap());
    let output = mechtwin(&[
        "render", scene, "--size", "300x200", "--speed", "0.5", "-o", name,
    ]);
    assert_eq!(output.status.code(), Some(0), "{}", stderr(&output));
    let decoder = gif::DecodeOptions::new()
        .read_info(std::fs::File::open(&path).unwrap())
        .unwrap();
    let frames: Vec<_> = decoder.into_iter().map(Result::unwrap).collect();
    let (_, played) = frames.split_last().unwrap();
    assert_eq!(played.iter().map(|frame| frame.delay).sum::<u16>(), 200);
    assert!(
        played[1..]
            .iter()
            .all(|frame| frame.palette.is_none() && frame.height < 200)
    );
}

#[test]
fn bad_options_are_refused_and_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (file, options, message) in [
        ("a.jpg", &[][..], "must end in .png or .gif"),
        ("a.png", &["--size", "0x10"], "not a size in pixels"),
        ("a.png", &["--size", "99999x99999"], "not a size in pixels"),
        ("a.png", &["--view", "sectoin"], "did you mean `section`"),
        ("a.png", &["--at", "3 mm"], "expected a time"),
        ("a.png", &["--at", "5 h"], "long after the run"),
        ("a.png", &["--speed", "2"], "are for a .gif"),
        ("a.gif", &["--speed", "0"], "greater than zero"),
        ("a.gif", &["--speed", "1e-9"], "frames"),
        ("a.gif", &["--at", "0.4", "--until", "0.1"], "after its end"),
    ] {
        let path = folder.path().join(file);
        let output =
            mechtwin(&[&["render", "wedge", "-o", path.to_str().unwrap()], options].concat());
        assert_eq!(output.status.code(), Some(2), "{options:?}");
        assert!(stderr(&output).contains(message), "{}", stderr(&output));
        assert!(!path.exists());
    }
}
