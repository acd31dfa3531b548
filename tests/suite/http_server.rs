//! The example server, with many clients on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::thread;

use crate::support::{Folder, repository};

const CLIENTS: usize = 50;
const REQUESTS_PER_CONNECTION: usize = 50;

/// It is stopped even if the test fails.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    fn connect(address: &str) -> Client {
        Client(BufReader::new(TcpStream::connect(address).unwrap()))
    }

    fn send(&mut self, text: &str) {
        self.0.get_mut().write_all(text.as_bytes()).unwrap();
    }

    /// The body of a successful response, which is one line.
    fn receive(&mut self) -> String {
        let [status, length, gap, body] = [(); 4].map(|()| (&mut self.0).lines().next().unwrap().unwrap());
        assert_eq!([status, length, gap], ["HTTP/1.1 200 OK", &format!("Content-Length: {}", body.len() + 1), ""]);
        body
    }

    fn get(&mut self, path: &str) -> String {
        self.send(&format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"));
        self.receive()
    }
}

/// Makes this many requests, from all the clients at once, and then gives the server's live words.
fn live_words_after(requests: usize, address: &str) -> usize {
    thread::scope(|scope| {
        for name in 0..CLIENTS {
            scope.spawn(move || {
                for _ in 0..requests / CLIENTS / REQUESTS_PER_CONNECTION {
                    let mut client = Client::connect(address);
                    for turn in 0..REQUESTS_PER_CONNECTION {
                        assert_eq!(client.get(&format!("/hello/{name}-{turn}")), format!("Hello, {name}-{turn}"));
                    }
                }
            });
        }
    });
    // While this waits for its timer, the server sees the other connections close.
    let mut client = Client::connect(address);
    assert_eq!(client.get("/slow"), "Sorry to keep you");
    client.get("/heap").parse().unwrap()
}

#[test]
fn the_server_answers_many_clients_in_a_flat_heap() {
    let (folder, source) = (Folder::empty(), repository("examples/http_server/main.src"));
    folder.cpsc(&["build", source.to_str().unwrap(), "-o", "server"]).success();
    let mut server = Server(folder.executable("server").arg("0").stdout(Stdio::piped()).spawn().unwrap());
    let greeting = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let address = greeting.strip_prefix("Listening on ").unwrap();

    // One client stops in the middle of a request and another leaves early. Neither holds up the rest.
    let mut stalled = Client::connect(address);
    stalled.send("GET /hello/at-");
    Client::connect(address).send("GET /slow HTTP/1.1\r\n\r\nGET /slow HTTP/1.1\r\n\r\n");
    assert_eq!(Client::connect(address).get("/hello/first"), "Hello, first");
    stalled.send("last HTTP/1.0\r\n\r\n");
    assert_eq!(stalled.receive(), "Hello, at-last");

    let early = live_words_after(5_000, address);
    let late = live_words_after(100_000, address);
    // One word kept for each connection would be 2,000.
    assert!(early > 0 && late < early + 1_000, "{early} words, and then {late}");

    assert_eq!(Client::connect(address).get("/quit"), "Goodbye");
    assert!(server.0.wait().unwrap().success());
}
