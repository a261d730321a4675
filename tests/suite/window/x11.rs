//! The messages of a window manager and a file manager, which `xdotool` cannot send.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, connect};

fn atom(display: &RustConnection, name: &str) -> Atom {
    let asked = display.intern_atom(false, name.as_bytes()).unwrap();
    asked.reply().unwrap().atom
}

fn send(display: &RustConnection, window: u32, kind: &str, data: [u32; 5]) {
    let message = ClientMessageEvent::new(32, window, atom(display, kind), data);
    let sent = display.send_event(false, window, EventMask::NO_EVENT, message);
    sent.unwrap().check().unwrap();
}

pub fn ask_to_close(window: u32) {
    let (display, _) = connect(None).unwrap();
    let delete = atom(&display, "WM_DELETE_WINDOW");
    send(&display, window, "WM_PROTOCOLS", [delete, 0, 0, 0, 0]);
}

/// The source's side of the XDND protocol, version 5.
pub fn drop_file(window: u32, path: &Path) {
    let (display, screen) = connect(None).unwrap();
    let (own, root) = (
        display.generate_id().unwrap(),
        display.setup().roots[screen].root,
    );
    let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
    (display.create_window(0, own, root, 0, 0, 1, 1, 0, class, 0, &plain)).unwrap();
    let names = [
        "XdndSelection",
        "text/uri-list",
        "XdndActionCopy",
        "XdndFinished",
    ];
    let [selection, list, copy, finished] = names.map(|name| atom(&display, name));
    (display.set_selection_owner(own, selection, CURRENT_TIME)).unwrap();
    send(&display, window, "XdndEnter", [own, 5 << 24, list, 0, 0]);
    send(
        &display,
        window,
        "XdndPosition",
        [own, 0, 0, CURRENT_TIME, copy],
    );
    loop {
        match display.wait_for_event().unwrap() {
            Event::SelectionRequest(asked) => {
                let (to, property) = (asked.requestor, asked.property);
                let address = format!("file://{}\r\n", path.display());
                (display.change_property8(
                    PropMode::REPLACE,
                    to,
                    property,
                    list,
                    address.as_bytes(),
                ))
                .unwrap();
                let answer = SelectionNotifyEvent {
                    response_type: SELECTION_NOTIFY_EVENT,
                    sequence: 0,
                    time: asked.time,
                    requestor: to,
                    selection,
                    target: list,
                    property,
                };
                (display.send_event(false, to, EventMask::NO_EVENT, answer)).unwrap();
                send(&display, window, "XdndDrop", [own, 0, CURRENT_TIME, 0, 0]);
            }
            Event::ClientMessage(message) if message.type_ == finished => return,
            _ => {}
        }
    }
}
