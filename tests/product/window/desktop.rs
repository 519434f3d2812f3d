//! The real window on a virtual display, worked with real input and watched through the display's frame buffer.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::harness::*;

pub type Pixel = [i32; 2];
pub type Color = [u8; 3];

const SIZE: [usize; 2] = [1280, 720];
/// Software rendering on a busy machine can be very slow; nothing waits this long unless it is about to fail.
const PATIENCE: Duration = Duration::from_secs(90);

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    modeler: Option<Process>,
    _server: Process,
    display: String,
    window: String,
    pub folder: Folder,
    pub hides_vulkan: bool,
    /// One window at a time has the processor to itself.
    _turn: MutexGuard<'static, ()>,
}

pub fn wait_for<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

impl Desktop {
    pub fn new() -> Option<Self> {
        static TURN: Mutex<()> = Mutex::new(());
        has_tool(
            "Xvfb, xdotool or xclip",
            Command::new("sh").args(["-c", "command -v Xvfb && command -v xdotool && command -v xclip"]),
        )
        .then_some(())?;
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = Folder::new();
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1280x720x24", "-fbdir"])
            .arg(folder.path(""));
        let mut server = Process(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Some(Self {
            modeler: None,
            _server: server,
            display: format!(":{number}"),
            window: String::new(),
            folder,
            hides_vulkan: false,
            _turn: turn,
        })
    }

    /// With settings of its own, and no dialog service but one that a test puts into the folder.
    pub fn modeler(&self) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .env_clear()
            .current_dir(self.folder.path(""))
            .env("DISPLAY", &self.display)
            .env("PATH", self.folder.path(""))
            .env("WINIT_X11_SCALE_FACTOR", "1");
        command.env("HOME", self.folder.path("")).env("XDG_RUNTIME_DIR", self.folder.path(""));
        // Otherwise the software driver compiles its shaders anew for every window.
        command.env("MESA_SHADER_CACHE_DIR", env!("CARGO_TARGET_TMPDIR"));
        if self.hides_vulkan {
            command.env("VK_ICD_FILENAMES", "none").env("VK_DRIVER_FILES", "none");
        }
        command
    }

    /// With the start page put away.
    pub fn start_on_sample(&mut self) {
        self.start(&[]);
        self.keys("Escape");
    }

    fn xclip(&self) -> Command {
        let mut command = Command::new("xclip");
        command.env("DISPLAY", &self.display).args(["-selection", "clipboard"]).stderr(Stdio::null());
        command
    }

    pub fn clipboard(&self) -> String {
        String::from_utf8_lossy(&self.xclip().arg("-out").output().unwrap().stdout).into()
    }

    /// xclip stays behind to serve the file, until the display goes.
    pub fn set_clipboard(&self, file: &str) {
        assert!(self.xclip().arg(file).stdout(Stdio::null()).status().unwrap().success());
        let text = std::fs::read_to_string(file).unwrap();
        wait_for("the clipboard", || (self.clipboard() == text).then_some(()));
    }

    /// Kills any modeler that is running, and starts one.
    pub fn start(&mut self, arguments: &[&str]) {
        self.modeler = None;
        wait_for("the old window to go", || self.xdotool(&["search", "--name", "Polypatch"]).is_empty().then_some(()));
        self.modeler = Some(Process(self.modeler().args(arguments).spawn().unwrap()));
        self.window = wait_for("the window", || {
            Some(self.xdotool(&["search", "--onlyvisible", "--name", " - Polypatch"])).filter(|id| !id.is_empty())
        });
        self.xdotool(&[
            "windowmove",
            &self.window,
            "0",
            "0",
            "windowfocus",
            "--sync",
            &self.window,
            "mousemove",
            "700",
            "8",
        ]);
        self.settle();
    }

    fn xdotool(&self, arguments: &[&str]) -> String {
        let output = Command::new("xdotool")
            .env("DISPLAY", &self.display)
            .env("LC_ALL", "C.UTF-8")
            .args(arguments)
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    /// In clock ticks.
    pub fn processor_time(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.modeler.as_ref().unwrap().0.id())).unwrap();
        status.rsplit(") ").next().unwrap().split(' ').skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    /// Waits until the modeler has dealt with everything and gone to sleep, which it must.
    pub fn settle(&self) {
        let mut last = self.processor_time();
        let mut since = Instant::now();
        wait_for("the modeler to sleep", || {
            if self.processor_time() != last || self.is_running() {
                last = self.processor_time();
                since = Instant::now();
            }
            (since.elapsed() > Duration::from_millis(150)).then_some(())
        });
    }

    /// Whether any thread wants the processor, even if it is not getting it.
    fn is_running(&self) -> bool {
        let threads =
            std::fs::read_dir(format!("/proc/{}/task", self.modeler.as_ref().unwrap().0.id())).unwrap().flatten();
        threads
            .filter_map(|thread| std::fs::read_to_string(thread.path().join("stat")).ok())
            .any(|status| status.contains(") R ") || status.contains(") D "))
    }

    pub fn input(&self, arguments: &[&str]) {
        self.xdotool(arguments);
        self.settle();
    }

    pub fn keys(&self, keys: &str) {
        keys.split(' ').for_each(|key| self.input(&["key", key]));
    }

    /// Types each word and Enter, without waiting for the modeler in between.
    pub fn enter(&self, words: &str) {
        for word in words.split(' ') {
            self.xdotool(&["type", word]);
            self.xdotool(&["key", "Return"]);
        }
        self.settle();
    }

    /// For a key that ends the modeler, so that there is nothing to wait for.
    pub fn press_and_leave(&self, key: &str) {
        self.xdotool(&["key", key]);
    }

    pub fn point(&self, [x, y]: Pixel) {
        self.input(&["mousemove", &x.to_string(), &y.to_string()]);
    }

    pub fn click(&self, at: Pixel) {
        self.point(at);
        self.input(&["click", "1"]);
    }

    /// Presses at a point and moves away in two steps, without letting go.
    pub fn pull(&self, [x, y]: Pixel, [right, down]: Pixel) {
        self.point([x, y]);
        self.input(&["mousedown", "1"]);
        self.point([x + right / 2, y + down / 2]);
        self.point([x + right, y + down]);
    }

    pub fn drag(&self, from: Pixel, by: Pixel) {
        self.pull(from, by);
        self.input(&["mouseup", "1"]);
    }

    pub fn title(&self) -> String {
        self.xdotool(&["getwindowname", &self.window])
    }

    /// Answers the request for a path that `keys` bring up.
    pub fn type_path(&self, keys: &str, name: &str) {
        self.keys(keys);
        self.input(&["type", name]);
        self.keys("Return");
    }

    pub fn save_as(&self, name: &str) -> String {
        self.type_path("ctrl+shift+s", name);
        wait_for("the scene to be saved", || (self.title() == format!("{name} - Polypatch")).then_some(()));
        std::fs::read_to_string(self.folder.path(name)).unwrap()
    }

    /// Saves over the file that is open, and returns it.
    pub fn save(&self) -> String {
        self.keys("ctrl+s");
        let name =
            wait_for("the scene to be saved", || self.title().strip_suffix(".ron - Polypatch").map(String::from));
        std::fs::read_to_string(self.folder.path(&format!("{name}.ron"))).unwrap()
    }

    pub fn has_ended(&mut self) -> bool {
        self.modeler.as_mut().unwrap().0.try_wait().unwrap().is_some_and(|status| status.success())
    }

    /// The screen, row by row. The frame buffer is an XWD file, whose pixels come last.
    pub fn screen(&self) -> Vec<Color> {
        let file = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        file[file.len() - 4 * SIZE[0] * SIZE[1]..].chunks(4).map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect()
    }

    pub fn color_at(&self, [x, y]: Pixel) -> Color {
        self.screen()[y as usize * SIZE[0] + x as usize]
    }

    /// The middles of the solid spots of a colour, such as handles, in reading order.
    pub fn spots(&self, color: Color) -> Vec<Pixel> {
        let screen = self.screen();
        let matches = |index: usize| screen[index].iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 2);
        let solid = (0..screen.len() - 4 * SIZE[0])
            .filter(|&index| (0..4).all(|row| (0..4).all(|column| matches(index + row * SIZE[0] + column))));
        let mut spots: Vec<Vec<Pixel>> = vec![];
        for at in solid.map(|index| [(index % SIZE[0]) as i32 + 2, (index / SIZE[0]) as i32 + 2]) {
            match spots.iter_mut().find(|spot| (spot[0][0] - at[0]).abs() + (spot[0][1] - at[1]).abs() < 20) {
                Some(spot) => spot.push(at),
                None => spots.push(vec![at]),
            }
        }
        spots
            .iter()
            .map(|spot| [0, 1].map(|axis| spot.iter().map(|at| at[axis]).sum::<i32>() / spot.len() as i32))
            .collect()
    }
}
