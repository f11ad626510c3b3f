//! Nested spaces and three constraint systems, without a line of Oz.

use situ::Machine;

fn main() -> situ::Result<()> {
    let mut oz = Machine::new();
    let mut top = oz.store();
    let sorts =
        top.signature(&[("person", &["student", "employee"]), ("student", &["tutor"]), ("employee", &["tutor"])])?;
    let (someone, rules) = (top.variable()?, top.knowledge_base("X[paid] :- X : employee.")?);

    // One guard asks for a student. Another, inside it, asks for an age and a salary too.
    let outer = top.new_space()?;
    let mut store = oz.inside(&outer)?;
    store.tell_sort(&sorts, "student", &someone)?;
    let inner = store.new_space()?;
    let mut store = oz.inside(&inner)?;
    store.tell_feature(&someone, "age")?;
    store.tell_facts(&rules, "ann[paid].")?;
    println!("knowing nothing: {:?}", [oz.ask(&outer)?, oz.ask(&inner)?]);

    let mut top = oz.store();
    let age = top.tell_feature(&someone, "age")?;
    top.unify(&age, &23)?;
    top.tell_sort(&sorts, "tutor", &someone)?;
    top.tell_facts(&rules, "ann : employee.")?;
    println!("knowing {}: {:?}", oz.store().show(&someone)?, [oz.ask(&outer)?, oz.ask(&inner)?]);
    Ok(())
}
