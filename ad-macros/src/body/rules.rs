//! An interpreter for `macro_rules!`, since arithmetic inside a user's macro must be rewritten too.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};

/// A piece of a rule's matcher or transcriber.
enum Piece {
    Token(TokenTree),
    Group(Group, Vec<Piece>),
    /// `$name`, with its fragment specifier in a matcher.
    Variable(Ident, String),
    Repeat {
        pieces: Vec<Piece>,
        separator: Vec<TokenTree>,
        operator: char,
    },
}

#[derive(Clone)]
enum Capture {
    One(TokenStream),
    Many(Vec<Capture>),
}

type Captures = HashMap<String, Capture>;

/// The rule that a call matches, with what it captured.
pub struct Expansion {
    transcriber: Vec<Piece>,
    captures: Captures,
}

impl Expansion {
    pub fn select(rules: TokenStream, input: TokenStream) -> Option<Self> {
        let groups = rules.into_iter().filter_map(|token| match token {
            TokenTree::Group(group) => Some(group.stream()),
            _ => None,
        });
        let input: Vec<TokenTree> = input.into_iter().collect();
        groups.collect::<Vec<_>>().chunks_exact(2).find_map(|rule| {
            let mut captures = Captures::new();
            let rest = match_pieces(&pieces(rule[0].clone(), true)?, &input, &mut captures)?;
            let transcriber = pieces(rule[1].clone(), false)?;
            rest.is_empty().then_some(Self {
                transcriber,
                captures,
            })
        })
    }

    /// `rename` sees each word of the rule itself that could be a variable.
    pub fn transcribe(&self, rename: &mut impl FnMut(&Ident) -> Ident) -> Option<TokenStream> {
        transcribe(&self.transcriber, &self.captures, rename)
    }
}

fn is_punct(token: &TokenTree, characters: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if characters.contains(punct.as_char()))
}

fn pieces(tokens: TokenStream, is_matcher: bool) -> Option<Vec<Piece>> {
    let mut tokens = tokens.into_iter().peekable();
    let mut parsed = Vec::new();
    while let Some(token) = tokens.next() {
        parsed.push(match token {
            TokenTree::Group(group) => {
                let inner = pieces(group.stream(), is_matcher)?;
                Piece::Group(group, inner)
            }
            dollar if is_punct(&dollar, "$") => match tokens.next()? {
                TokenTree::Ident(name) if name == "crate" => Piece::Token(name.into()),
                TokenTree::Ident(name) if is_matcher => {
                    Piece::Variable(name, tokens.nth(1)?.to_string())
                }
                TokenTree::Ident(name) => Piece::Variable(name, String::new()),
                TokenTree::Group(group) => {
                    let mut separator = vec![tokens.next()?];
                    // In `$(..)+*` the first sign separates.
                    while !is_punct(separator.last()?, "*+?")
                        || separator.len() == 1
                            && tokens.peek().is_some_and(|next| is_punct(next, "*+"))
                    {
                        separator.push(tokens.next()?);
                    }
                    let operator = separator.pop()?.to_string().chars().next()?;
                    Piece::Repeat {
                        pieces: pieces(group.stream(), is_matcher)?,
                        separator,
                        operator,
                    }
                }
                _ => return None,
            },
            other => Piece::Token(other),
        });
    }
    Some(parsed)
}

/// Returns the input that is left over.
fn match_pieces<'a>(
    pieces: &[Piece],
    mut input: &'a [TokenTree],
    captures: &mut Captures,
) -> Option<&'a [TokenTree]> {
    for piece in pieces {
        input = match piece {
            Piece::Token(token) => strip(std::slice::from_ref(token), input)?,
            Piece::Group(expected, inner) => {
                let (TokenTree::Group(group), rest) = input.split_first()? else {
                    return None;
                };
                let contents: Vec<TokenTree> = group.stream().into_iter().collect();
                let whole = match_pieces(inner, &contents, captures)?.is_empty();
                (whole && group.delimiter() == expected.delimiter()).then_some(rest)?
            }
            Piece::Variable(name, specifier) => {
                let (taken, rest) = input.split_at(fragment_length(specifier, input)?);
                let mut tokens: TokenStream = taken.iter().cloned().collect();
                if specifier.starts_with("expr") && taken.len() > 1 {
                    let mut group = Group::new(Delimiter::Parenthesis, tokens);
                    group.set_span(taken[0].span());
                    tokens = TokenTree::from(group).into();
                }
                captures.insert(name.to_string(), Capture::One(tokens));
                rest
            }
            Piece::Repeat {
                pieces,
                separator,
                operator,
            } => match_repeat(pieces, separator, *operator, input, captures)?,
        };
    }
    Some(input)
}

fn match_repeat<'a>(
    pieces: &[Piece],
    separator: &[TokenTree],
    operator: char,
    mut input: &'a [TokenTree],
    captures: &mut Captures,
) -> Option<&'a [TokenTree]> {
    let mut rounds: Vec<Captures> = Vec::new();
    while operator != '?' || rounds.is_empty() {
        let start = if rounds.is_empty() {
            Some(input)
        } else {
            strip(separator, input)
        };
        let mut round = Captures::new();
        match start.and_then(|start| match_pieces(pieces, start, &mut round)) {
            Some(rest) if rest.len() < input.len() => input = rest,
            _ => break,
        }
        rounds.push(round);
    }
    for name in variables(pieces) {
        let each = rounds.iter_mut().filter_map(|round| round.remove(&name));
        captures.insert(name.clone(), Capture::Many(each.collect()));
    }
    (operator != '+' || !rounds.is_empty()).then_some(input)
}

fn strip<'a>(prefix: &[TokenTree], input: &'a [TokenTree]) -> Option<&'a [TokenTree]> {
    let (start, rest) = input.split_at_checked(prefix.len())?;
    start
        .iter()
        .zip(prefix)
        .all(|(a, b)| a.to_string() == b.to_string())
        .then_some(rest)
}

fn fragment_length(specifier: &str, input: &[TokenTree]) -> Option<usize> {
    let parser = |stream: ParseStream| {
        match specifier {
            "expr" | "expr_2021" => drop(stream.parse::<syn::Expr>()?),
            "ty" => drop(stream.parse::<syn::Type>()?),
            "ident" => drop(stream.call(<Ident as syn::ext::IdentExt>::parse_any)?),
            "literal" => drop(stream.parse::<syn::Lit>()?),
            "path" => drop(stream.parse::<syn::Path>()?),
            "block" => drop(stream.parse::<syn::Block>()?),
            "lifetime" => drop(stream.parse::<syn::Lifetime>()?),
            "pat" | "pat_param" => drop(syn::Pat::parse_single(stream)?),
            "tt" if stream.parse::<syn::BinOp>().is_ok() => {}
            "tt" => drop(stream.parse::<TokenTree>()?),
            _ => return Err(stream.error("unsupported fragment")),
        }
        Ok(stream.parse::<TokenStream>()?.into_iter().count())
    };
    input
        .len()
        .checked_sub(parser.parse2(input.iter().cloned().collect()).ok()?)
}

fn variables(pieces: &[Piece]) -> Vec<String> {
    let each = |piece: &Piece| match piece {
        Piece::Token(_) => Vec::new(),
        Piece::Variable(name, _) => vec![name.to_string()],
        Piece::Group(_, pieces) | Piece::Repeat { pieces, .. } => variables(pieces),
    };
    pieces.iter().flat_map(each).collect()
}

fn transcribe(
    pieces: &[Piece],
    captures: &Captures,
    rename: &mut impl FnMut(&Ident) -> Ident,
) -> Option<TokenStream> {
    let mut tokens = TokenStream::new();
    let has = |position: Option<usize>, sign| matches!(position.and_then(|at| pieces.get(at)), Some(Piece::Token(token)) if is_punct(token, sign));
    for (at, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Token(TokenTree::Ident(word)) => {
                let is_member = has(at.checked_sub(1), ".") && !has(at.checked_sub(2), ".");
                let is_path = has(at.checked_sub(1), ":") && has(at.checked_sub(2), ":")
                    || has(Some(at + 1), "!") && !has(Some(at + 2), "=");
                let keep = is_member || is_path || word == "macro_rules";
                tokens.extend([TokenTree::from(if keep {
                    word.clone()
                } else {
                    rename(word)
                })]);
            }
            Piece::Token(token) => tokens.extend([token.clone()]),
            Piece::Group(original, inner) => {
                let mut group =
                    Group::new(original.delimiter(), transcribe(inner, captures, rename)?);
                group.set_span(original.span());
                tokens.extend([TokenTree::from(group)]);
            }
            Piece::Variable(name, _) => match captures.get(&name.to_string())? {
                Capture::One(captured) => tokens.extend(captured.clone()),
                Capture::Many(_) => return None,
            },
            Piece::Repeat {
                pieces, separator, ..
            } => {
                for (number, round) in rounds(pieces, captures)?.iter().enumerate() {
                    tokens.extend(separator.iter().filter(|_| number > 0).cloned());
                    tokens.extend(transcribe(pieces, round, rename)?);
                }
            }
        }
    }
    Some(tokens)
}

/// The captures of each round of a repetition.
fn rounds(pieces: &[Piece], captures: &Captures) -> Option<Vec<Captures>> {
    let mut rounds: Option<Vec<Captures>> = None;
    for name in variables(pieces) {
        if let Capture::Many(each) = captures.get(&name)? {
            let rounds = rounds.get_or_insert_with(|| vec![captures.clone(); each.len()]);
            for (round, capture) in rounds.iter_mut().zip(each) {
                round.insert(name.clone(), capture.clone());
            }
        }
    }
    rounds
}
