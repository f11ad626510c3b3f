//! A search engine made of ask, clone and commit, beside the built-in strategies.

use situ::{Machine, Space, Status, Strategy};

/// The ways to pay 8 with coins of 5, 2 and 1.
const CHANGE: &str = "
    declare fun {Pay Amount Coins}
       if Amount == 0 then nil
       elsecase Coins of Coin|Smaller then
          choice (Coin =< Amount) = true Coin|{Pay Amount - Coin Coins} [] {Pay Amount Smaller} end
       else fail
       end
    end
    in fun {$} {Pay 8 [5 2 1]} end";

/// Counts the solutions and the failures below a space.
fn count(oz: &mut Machine, space: Space) -> situ::Result<(u32, u32)> {
    let (mut open, mut solved, mut failed) = (vec![space], 0, 0);
    while let Some(space) = open.pop() {
        match oz.ask(&space)? {
            Status::Alternatives(count) => {
                for alternative in 1..=count {
                    let branch = oz.clone_space(&space)?;
                    oz.commit(&branch, alternative)?;
                    open.push(branch);
                }
            }
            Status::Failed => failed += 1,
            _ => solved += 1,
        }
    }
    Ok((solved, failed))
}

fn main() -> situ::Result<()> {
    let mut oz = Machine::new();
    let script = oz.eval(CHANGE)?;
    let space = oz.store().script_space(&script)?;
    println!("solutions and failures: {:?}", count(&mut oz, space)?);

    let space = oz.store().script_space(&script)?;
    for coins in oz.solutions::<Vec<u8>>(space, Strategy::BreadthFirst).take(3) {
        println!("{:?}", coins?);
    }
    Ok(())
}
