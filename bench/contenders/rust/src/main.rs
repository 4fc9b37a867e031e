//! The contenders written in Rust. They follow the protocol in ../../../contest.py.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

use aho_corasick::automaton::Automaton;
use aho_corasick::{dfa, nfa, Input};
use daachorse::DoubleArrayAhoCorasick;

type Outcome = Result<(), Box<dyn Error>>;

/// `scan` yields the pattern and end of each match.
fn serve<I: Iterator<Item = (usize, usize)>>(
    compile_start: Instant,
    bytes: usize,
    scan: impl Fn() -> I,
) -> Outcome {
    println!("{} {bytes}", compile_start.elapsed().as_secs_f64());
    for line in io::stdin().lines() {
        let (mut best, mut answer) = (f64::INFINITY, (0, 0));
        for _ in 0..line?.parse::<u32>()? {
            let start = Instant::now();
            answer = scan().fold((0u64, 0usize), |(matches, checksum), (pattern, end)| {
                (matches + 1, checksum.wrapping_add((pattern + 1) * end))
            });
            best = best.min(start.elapsed().as_secs_f64());
        }
        println!("{best} {} {}", answer.0, answer.1);
    }
    Ok(())
}

fn serve_automaton(start: Instant, automaton: impl Automaton, text: &[u8]) -> Outcome {
    serve(start, automaton.memory_usage(), || {
        automaton
            .try_find_overlapping_iter(Input::new(text))
            .expect("the standard match kind can overlap")
            .map(|m| (m.pattern().as_usize(), m.end()))
    })
}

fn main() -> Outcome {
    let arguments: Vec<String> = env::args().collect();
    let [_, dictionary, variant] = &arguments[..] else {
        return Err("usage: contender DICTIONARY dfa|nfa|daachorse".into());
    };
    let text = fs::read("text.bytes")?;
    let bytes = fs::read(format!("{dictionary}.bytes"))?;
    let offsets = fs::read(format!("{dictionary}.byte-offsets"))?
        .chunks_exact(8)
        .map(|word| word.try_into().map(usize::from_ne_bytes))
        .collect::<Result<Vec<_>, _>>()?;
    let patterns = offsets.windows(2).map(|pair| &bytes[pair[0]..pair[1]]);

    let start = Instant::now();
    match variant.as_str() {
        "dfa" => serve_automaton(
            start,
            dfa::DFA::new(patterns).map_err(|_| "too many states")?,
            &text,
        ),
        "nfa" => serve_automaton(start, nfa::contiguous::NFA::new(patterns)?, &text),
        _ => {
            let automaton =
                DoubleArrayAhoCorasick::<u32>::new(patterns).map_err(|e| e.to_string())?;
            serve(start, automaton.heap_bytes(), || {
                automaton
                    .find_overlapping_iter(&text)
                    .map(|m| (m.value() as usize, m.end()))
            })
        }
    }
}
