//! A link to a server that can break after a request has gone through, and before its answer has.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

pub struct Relay {
    pub port: u16,
    losing: Arc<AtomicBool>,
}

const MOST_CONNECTIONS: usize = 16;

impl Relay {
    pub fn to(server_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { port: listener.local_addr().unwrap().port(), losing: Arc::default() };
        let losing = relay.losing.clone();
        thread::spawn(move || -> io::Result<()> {
            for client in listener.incoming().take(MOST_CONNECTIONS) {
                let (client, server) = (client?, TcpStream::connect(("127.0.0.1", server_port))?);
                let (mut requests, mut onward, losing) = (client.try_clone()?, server.try_clone()?, losing.clone());
                thread::spawn(move || io::copy(&mut requests, &mut onward));
                thread::spawn(move || pass_answers(server, client, &losing));
            }
            Ok(())
        });
        relay
    }

    #[track_caller]
    pub fn losing_an_answer<T>(&self, action: impl FnOnce() -> T) -> T {
        self.losing.store(true, SeqCst);
        let result = action();
        assert!(!self.losing.load(SeqCst), "there was no answer to lose");
        result
    }
}

fn pass_answers(mut server: TcpStream, mut client: TcpStream, losing: &AtomicBool) -> io::Result<()> {
    let mut buffer = [0; 4096];
    loop {
        let length = server.read(&mut buffer)?;
        if length == 0 || losing.swap(false, SeqCst) {
            return client.shutdown(Shutdown::Both);
        }
        client.write_all(&buffer[..length])?;
    }
}
