//! The user's file of names for permissions: lines of `Name = permissions`.
//!
//! A group refers to the names that it uses and does not copy them, so reading a file takes time
//! in step with its length.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};
use session_key_client::{
    Permission, fwss,
    text::{printable, trim},
};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::permissions::{Spelled, without_repeats};

/// A line that repeats a name is compared with the first, member by member. This bounds that work.
const MOST_COMPARED: usize = 200_000;

#[derive(Debug, Default)]
pub(crate) struct NamesFile {
    lines: Vec<Line>,
    /// The place of each line, by the [`letters`] of its name.
    places: HashMap<String, usize>,
    /// The place of the first line that names a permission alone.
    singles: HashMap<Permission, usize>,
}

#[derive(Debug)]
struct Line {
    name: String,
    members: Vec<Member>,
}

#[derive(Debug)]
enum Member {
    One(Spelled),
    /// The place of an earlier line.
    Named(usize),
}

impl NamesFile {
    /// A line may use the names above it.
    pub(crate) fn read(text: &str) -> Result<Self> {
        let (mut file, mut compared) = (Self::default(), 0);
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let line = trim(line.split('#').next().unwrap_or_default());
            if !line.is_empty() {
                file.add(line, &mut compared).with_context(|| format!("line {number}"))?;
            }
        }
        Ok(file)
    }

    /// One value: permissions separated by commas, where `fwss` stands for that service's four.
    pub(crate) fn parse(&self, text: &str) -> Result<Vec<Spelled>> {
        Ok(self.expand(&self.members(text)?, &mut 0).into_iter().cloned().collect())
    }

    pub(crate) fn name_of(&self, permission: Permission) -> Option<&str> {
        self.singles.get(&permission).map(|&place| self.lines[place].name.as_str())
    }

    /// Every permission that the file spells out.
    pub(crate) fn spelled(&self) -> impl Iterator<Item = &Spelled> {
        self.lines.iter().flat_map(|line| &line.members).filter_map(|member| match member {
            Member::One(spelled) => Some(spelled),
            Member::Named(_) => None,
        })
    }

    /// Each name with each of its permissions. A group builds on the lists of the names in it, since
    /// following each chain of names anew would take quadratic time.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, Permission)> {
        let mut lists: Vec<Vec<Permission>> = Vec::new();
        for line in &self.lines {
            let (mut all, mut opened) = (Vec::new(), HashSet::new());
            for member in &line.members {
                match member {
                    Member::One(spelled) => all.push(spelled.permission),
                    Member::Named(place) if opened.insert(place) => all.extend(&lists[*place]),
                    Member::Named(_) => {}
                }
            }
            lists.push(without_repeats(all));
        }
        let named = self.lines.iter().zip(lists);
        named.flat_map(|(line, all)| all.into_iter().map(|one| (line.name.as_str(), one)))
    }

    fn add(&mut self, line: &str, compared: &mut usize) -> Result<()> {
        let (name, value) =
            line.split_once('=').context("a line has the form Name = permission")?;
        let name: String = trim(name).nfc().collect();
        ensure!(
            is_name(&name),
            "a name is a letter, then up to 39 letters, digits, spaces, - or _"
        );
        let members = self.members(trim(value).trim_end_matches(','))?;
        if let Ok(taken) = self.members(&name) {
            let mut hashes = |members: &[Member]| -> Vec<Permission> {
                self.expand(members, compared).iter().map(|one| one.permission).collect()
            };
            ensure!(hashes(&taken) == hashes(&members), "{name} already names something else");
            ensure!(*compared <= MOST_COMPARED, "too many lines repeat a name: give each once");
            return Ok(());
        }
        let place = self.lines.len();
        if let [Member::One(only)] = &members[..] {
            self.singles.entry(only.permission).or_insert(place);
        }
        self.places.insert(letters(&name), place);
        self.lines.push(Line { name, members });
        Ok(())
    }

    fn members(&self, text: &str) -> Result<Vec<Member>> {
        let mut depth = 0_i64;
        let items = text.split(|character| {
            depth += i64::from(character == '(') - i64::from(character == ')');
            character == ',' && depth == 0
        });
        let mut members = Vec::new();
        for item in items.map(trim) {
            let one = |permission| Member::One(Spelled { permission, text: item.to_owned() });
            let letters = letters(item);
            if let Some(&place) = self.places.get(&letters) {
                members.push(Member::Named(place));
            } else if ["fwss", "fwssall", "fwssallpermissions"].contains(&letters.as_str()) {
                members.extend(fwss::ALL.iter().copied().map(one));
            } else {
                match item.parse() {
                    Ok(permission) => members.push(one(permission)),
                    Err(error) if self.lines.is_empty() || !is_name(item) => bail!(error),
                    Err(error) => {
                        bail!("{error}; `session-keys permission` lists your own names too")
                    }
                }
            }
        }
        Ok(members)
    }

    /// Each permission once, in order. `visited` counts the members that were looked at.
    fn expand<'a>(&'a self, members: &'a [Member], visited: &mut usize) -> Vec<&'a Spelled> {
        let (mut opened, mut seen, mut all) = (HashSet::new(), HashSet::new(), Vec::new());
        let mut unread: Vec<&Member> = members.iter().rev().collect();
        while let Some(member) = unread.pop() {
            *visited += 1;
            match member {
                Member::One(spelled) if seen.insert(spelled.permission) => all.push(spelled),
                Member::Named(place) if opened.insert(place) => {
                    unread.extend(self.lines[*place].members.iter().rev());
                }
                _ => {}
            }
        }
        all
    }
}

/// Hindi and Thai spell with marks that are not letters. Nothing in a name may be invisible.
fn is_name(text: &str) -> bool {
    let is_allowed = |character: char| {
        character.is_alphanumeric()
            || is_combining_mark(character)
            || "-_ \u{200c}\u{200d}".contains(character)
    };
    text.starts_with(char::is_alphabetic)
        && text.chars().count() <= 40
        && text.chars().all(is_allowed)
        && printable(text) == text
}

/// What is left of a name when case and separators are set aside.
fn letters(name: &str) -> String {
    name.nfc().collect::<String>().replace(['-', '_', ' '], "").to_lowercase()
}
