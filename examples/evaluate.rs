//! Calls Oz from Rust and Rust from Oz, with `serde` types on the way.

use serde::{Deserialize, Serialize};

#[derive(Serialize)]
struct Item {
    name: &'static str,
    cents: u32,
}

#[derive(Debug, Deserialize)]
struct Bill {
    dearest: String,
    total: u32,
}

fn main() -> situ::Result<()> {
    let mut oz = situ::Machine::builder().work_limit(1_000_000).build();
    oz.register("WithTax", |cents: u32| Ok(cents * 121 / 100))?;
    let charge = oz.eval(
        "fun {$ Items}
            bill(dearest: {Sort Items fun {$ A B} A.cents > B.cents end}.1.name
                 total: {WithTax {FoldL Items fun {$ Sum Item} Sum + Item.cents end 0}})
         end",
    )?;
    let items = vec![Item { name: "tea", cents: 300 }, Item { name: "cake", cents: 700 }];
    let bill = oz.call(&charge, (items,))?;
    let Bill { dearest, total } = oz.read(&bill)?;
    println!("{total} cents, most of it for {dearest}");

    let endless = oz.exec("declare proc {Spin} {Spin} end in {Spin}").expect_err("the limit on work stops it");
    println!("{:?}: {}", endless.kind(), endless.message());
    Ok(())
}
