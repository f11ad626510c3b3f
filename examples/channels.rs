//! An Oz agent between two OS threads: one feeds its port, and one reads its stream.

use situ::channel;

fn main() -> situ::Result<()> {
    let (requests, inbox) = channel::unbounded::<i64>();
    let (outbox, totals) = channel::bounded::<i64>(2);
    let agent = std::thread::spawn(move || {
        let mut oz = situ::Machine::new();
        oz.exec(
            "declare
             fun {Sums Amount|Later Sum} Sum + Amount|{Sums Later Sum + Amount} end
             Amounts  Port = {NewPort Amounts}
             Totals = thread {Sums Amounts 0} end",
        )?;
        let (port, stream) = (oz.eval("Port")?, oz.eval("Totals")?);
        oz.feed(&port, inbox)?;
        oz.drain(&stream, outbox)?;
        oz.run()
    });

    std::thread::spawn(move || (1..=5).try_for_each(|amount| requests.send(amount)));
    println!("{:?}", Vec::from_iter(totals));
    agent.join().expect("the agent does not panic")
}
