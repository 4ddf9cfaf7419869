//! The edges that files imply. As in Pegasus, a job that reads a file waits for the one job that writes it.

use foldhash::HashMap;
use slackwatt_model::InstanceError;

use crate::graph::build::Builder;
use crate::tally::Tally;
use crate::{Error, Note};

/// Who writes and who reads each file, as indices of jobs in ascending order.
#[derive(Default)]
pub(super) struct Files {
    writers: HashMap<String, Vec<usize>>,
    reads: Vec<(String, usize)>,
}

impl Files {
    /// Records that `job` uses the file `name` in the way that a `link` attribute says.
    pub(super) fn add(&mut self, job: usize, name: String, link: &str) {
        match link.to_ascii_lowercase().as_str() {
            "input" => self.reads.push((name, job)),
            "output" | "inout" => {
                let writers = self.writers.entry(name).or_default();
                if writers.last() != Some(&job) {
                    writers.push(job);
                }
            }
            _ => {}
        }
    }

    /// Adds the implied edges to `builder`, which has the stated ones.
    pub(super) fn imply_edges(&self, builder: &mut Builder) -> Result<(), Error> {
        let mut parents = vec![Vec::new(); builder.draft.tasks.len()];
        builder.draft.edges.iter().for_each(|edge| parents[edge.to].push(edge.from));
        parents.iter_mut().for_each(|parents| parents.sort_unstable());

        let (mut implied, mut unclear) = (Vec::new(), Tally::default());
        for (name, reader) in &self.reads {
            let writers = self.writers.get(name).map_or(&[][..], Vec::as_slice);
            if writers.is_empty() || writers.binary_search(reader).is_ok() || meet(writers, &parents[*reader]) {
                continue;
            }
            match writers {
                &[writer] => implied.push((writer, *reader)),
                _ => unclear.add(name, None),
            }
        }
        let oddity = "several writers, none of them a parent of the reader, which a child element would name";
        builder.notes.extend(unclear.warning("input file", oddity));
        if implied.is_empty() {
            return Ok(());
        }

        let mut trial = builder.draft.clone();
        implied.iter().for_each(|&(writer, reader)| trial.add_edge(writer, reader));
        if let Err(cycle @ InstanceError::Cycle(_)) = trial.build() {
            builder.warn(format!("left out the edges that files imply, so child elements must state them: {cycle}"));
            return Ok(());
        }
        let stated = builder.draft.edges.len();
        implied.into_iter().try_for_each(|ends| builder.add_edge(ends, 0.0, 0.0))?;
        let added = builder.draft.edges.len() - stated;
        builder.notes.push(Note::info(format!("added edges from the writer of a file to its readers: {added}")));
        Ok(())
    }
}

/// Whether two sorted lists have an item in common.
fn meet(a: &[usize], b: &[usize]) -> bool {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    short.iter().any(|item| long.binary_search(item).is_ok())
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, quiet};

    /// Jobs `a`, `b` and `c` that use the file `f` in these ways, and then `rest`.
    fn workflow(links: [&str; 3], rest: &str) -> String {
        let job = |(id, link)| format!("<job id='{id}' runtime='1'><uses file='f' link='{link}'/></job>");
        format!("<adag>{}{rest}</adag>", ["a", "b", "c"].into_iter().zip(links).map(job).collect::<String>())
    }

    #[test]
    fn a_file_with_one_writer_implies_edges() {
        let text = workflow(["input", "output", "input"], "<child ref='c'><parent ref='b'/></child>");
        for text in [text.replace("file=", "name="), text] {
            let import = imported(&text);
            assert_eq!(edges(&import), "b>c b>a");
            quiet(&import.notes);
        }
    }

    #[test]
    fn files_that_leave_the_order_open_or_contradict_it_get_a_warning() {
        let links = ["output", "output", "input"];
        noted(&imported(&workflow(links, "")).notes, "warning: 1 input file has several writers");
        quiet(&imported(&workflow(links, "<child ref='c'><parent ref='a'/></child>")).notes);

        let backwards = imported(&workflow(["output", "input", "none"], "<child ref='a'><parent ref='b'/></child>"));
        assert_eq!(edges(&backwards), "b>a");
        noted(&backwards.notes, "warning: left out the edges that files imply");
    }
}
