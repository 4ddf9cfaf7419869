//! Pegasus DAX, versions 2 and 3, in any XML namespace or none.
//!
//! A job's runtime is its `runtime` attribute, or else a `profile` or `metadata` element with such a key, in the job
//! or in the executable that it runs. The edges are the `parent` elements of each `child`, and those that files imply.

mod files;

use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use self::files::Files;
use crate::Error;
use crate::graph::build::Builder;
use crate::graph::unread;
use crate::limits::{self, MAX_NESTING};
use crate::text::{line_feeds, number, quoted};

/// The keys of a runtime in Pegasus's profiles, which differ between its releases.
const RUNTIME_KEYS: [&str; 2] = ["runtime", "job.runtime"];

pub(crate) fn read(text: &str) -> Result<Builder, Error> {
    let workflow = Workflow::parse(text)?;
    let mut builder = Builder::new("each job's runtime");
    builder.ignore("files' sizes, and the time to transfer them");
    for job in &workflow.jobs {
        let runtime = job.runtime.or_else(|| workflow.runtimes.get(&job.program).copied());
        builder.add_task(&job.id, runtime, Some(job.line))?;
    }
    for (child, parents) in &workflow.children {
        let child = builder.find(&child.id, "child", Some(child.line))?;
        for parent in parents {
            builder.add_edge((builder.find(&parent.id, "parent", Some(parent.line))?, child), 0.0, 0.0)?;
        }
    }
    workflow.files.imply_edges(&mut builder)?;
    if workflow.jobs.len() > 1 && builder.draft.edges.is_empty() {
        builder.warn("no job has a parent, or reads a file that one other job writes");
    }
    Ok(builder)
}

#[derive(Default)]
struct Workflow {
    jobs: Vec<Job>,
    /// The runtimes that executables state.
    runtimes: HashMap<Program, f64>,
    files: Files,
    children: Vec<(Reference, Vec<Reference>)>,
}

/// The namespace, name and version by which a job refers to its executable.
type Program = [Option<String>; 3];

struct Job {
    id: String,
    program: Program,
    runtime: Option<f64>,
    line: usize,
}

struct Reference {
    id: String,
    line: usize,
}

/// What an open element is to the reader. A job or child is the last of its list.
enum Open {
    Root,
    Job,
    Executable(Program),
    Child,
    /// An element whose text, so far, is the runtime of the one around it.
    Runtime(String),
    Other,
}

impl Workflow {
    fn parse(text: &str) -> Result<Self, Error> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let (mut workflow, mut open, mut has_root) = (Workflow::default(), Vec::new(), false);
        let (mut line, mut counted) = (1, 0);
        loop {
            let position = (reader.buffer_position() as usize).clamp(counted, text.len());
            line += line_feeds(&text.as_bytes()[counted..position]);
            counted = position;
            match (reader.read_event().map_err(|error| invalid_xml(line, error))?, open.last_mut()) {
                (Event::Start(_), None) if has_root => return Err(invalid_xml(line, "there is a second root element")),
                (Event::Start(tag), around) => {
                    has_root = true;
                    let element = workflow.start(&Element { tag, line }, around.as_deref())?;
                    open.push(element);
                    limits::check(open.len() as u64, MAX_NESTING, "levels of nesting", line)?;
                }
                (Event::Text(text), Some(Open::Runtime(runtime))) => runtime.push_str(&text),
                (Event::CData(text), Some(Open::Runtime(runtime))) => runtime.push_str(&text),
                (Event::GeneralRef(name), Some(Open::Runtime(runtime))) => runtime.extend(["&", &name, ";"]),
                (Event::GeneralRef(name), Some(Open::Root | Open::Child)) => {
                    return Err(Error::malformed(line, format!("the entity {} is not expanded", quoted(&name))));
                }
                (Event::End(_), _) => {
                    if let Some(Open::Runtime(runtime)) = open.pop() {
                        workflow.set_runtime(open.last(), number(&runtime, "the runtime", line)?);
                    }
                }
                (Event::Eof, None) => return Ok(workflow),
                (Event::Eof, Some(_)) => return Err(invalid_xml(line, "the file ends inside an element")),
                _ => {}
            }
        }
    }

    fn start(&mut self, element: &Element, around: Option<&Open>) -> Result<Open, Error> {
        let line = element.line;
        let reference = || element.required("ref").map(|id| Reference { id, line });
        let program = || Ok::<_, Error>([element.get("namespace")?, element.get("name")?, element.get("version")?]);
        Ok(match (around, element.name()) {
            (None, "adag") => Open::Root,
            (None, other) => {
                let unknown = || format!("the root element is {}, not DAX's adag", quoted(other));
                return Err(Error::malformed(line, unread::by_root_element(other).unwrap_or_else(unknown)));
            }
            // The last two run a whole workflow as one job.
            (Some(Open::Root), "job" | "dag" | "dax") => {
                let runtime = element.get("runtime")?.map(|text| number(&text, "the runtime", line)).transpose()?;
                self.jobs.push(Job { id: element.required("id")?, program: program()?, runtime, line });
                Open::Job
            }
            (Some(Open::Root), "executable") => Open::Executable(program()?),
            (Some(Open::Root), "child") => {
                self.children.push((reference()?, Vec::new()));
                Open::Child
            }
            (Some(Open::Child), "parent") => {
                if let Some((_, parents)) = self.children.last_mut() {
                    parents.push(reference()?);
                }
                Open::Other
            }
            (Some(Open::Job), "uses" | "stdin" | "stdout" | "stderr") => {
                // The name is in `file` up to version 2.
                let name = element.get("file")?.or(element.get("name")?);
                if let Some((name, link)) = name.zip(element.get("link")?) {
                    self.files.add(self.jobs.len() - 1, name, &link);
                }
                Open::Other
            }
            (Some(Open::Job | Open::Executable(_)), "profile" | "metadata")
                if element.get("key")?.is_some_and(|key| RUNTIME_KEYS.contains(&key.to_lowercase().as_str()))
                    && element.get("namespace")?.is_none_or(|namespace| namespace.eq_ignore_ascii_case("pegasus")) =>
            {
                Open::Runtime(String::new())
            }
            (_, name @ ("job" | "child" | "parent")) => {
                return Err(Error::malformed(line, format!("DAX has no element {name} in this place")));
            }
            _ => Open::Other,
        })
    }

    fn set_runtime(&mut self, owner: Option<&Open>, runtime: f64) {
        match (owner, self.jobs.last_mut()) {
            (Some(Open::Executable(program)), _) => _ = self.runtimes.entry(program.clone()).or_insert(runtime),
            (Some(Open::Job), Some(job)) => _ = job.runtime.get_or_insert(runtime),
            _ => {}
        }
    }
}

struct Element<'a> {
    tag: BytesStart<'a>,
    line: usize,
}

impl Element<'_> {
    fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// The attribute `name`. All the others are read too, so that a repeated one is found.
    fn get(&self, name: &str) -> Result<Option<String>, Error> {
        let mut found = None;
        for attribute in self.tag.attributes() {
            let attribute = attribute.map_err(|error| invalid_xml(self.line, error))?;
            if attribute.key.into_inner() == name {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                found = Some(value.map_err(|error| invalid_xml(self.line, error))?.trim().to_owned());
            }
        }
        Ok(found)
    }

    fn required(&self, name: &str) -> Result<String, Error> {
        self.get(name)?.ok_or_else(|| Error::malformed(self.line, format!("the {} has no {name}", self.name())))
    }
}

fn invalid_xml(line: usize, cause: impl ToString) -> Error {
    let cause: String = cause.to_string().chars().filter(|letter| !letter.is_control()).take(200).collect();
    Error::malformed(line, format!("the XML is invalid: {cause}"))
}

#[cfg(test)]
mod tests {
    use crate::testing::{edges, imported, noted, refused, tasks};

    const BODY: &str = r#"<child ref="b&amp;c"><parent ref="a"/><parent ref="a"/></child>
        <!-- <job id="gone" runtime="1"/> -->
        <job id="a" name="same" runtime="1.5"><uses file="f" size="-3"/></job>
        <job id='b&#38;c' name="same" runtime="2e1"/>"#;

    #[test]
    fn namespaces_and_declared_counts_do_not_matter() {
        let prefixed = BODY.replace("<job", "<d:job").replace("</job", "</d:job");
        for text in [
            format!("<?xml version='1.0'?><adag xmlns='urn:dax' version='2.1' jobCount='25'>{BODY}</adag>"),
            format!("<adag>{BODY}</adag>"),
            format!("<d:adag xmlns:d='urn:dax'>{prefixed}</d:adag>"),
        ] {
            let import = imported(&text);
            assert_eq!([tasks(&import), edges(&import)], ["a=1.5 b&c=20", "a>b&c"]);
        }
    }

    #[test]
    fn version_3_has_runtimes_in_profiles() {
        let import = imported(
            r#"<adag version="3.6">
                <executable name="sort"><profile namespace="pegasus" key="runtime">7</profile></executable>
                <job id="a" name="sort"><profile namespace="pegasus" key="job.runtime"> 3 </profile></job>
                <job id="b" name="sort"><profile namespace="env" key="runtime">java</profile></job>
                <dax id="c" file="inner.dax"><metadata key="runtime"><![CDATA[4]]></metadata></dax>
                <job id="d" name="other"/></adag>"#,
        );
        assert_eq!(tasks(&import), "a=3 b=7 c=4 d=0");
        noted(&import.notes, r#"1 task has no recorded work, taken as 0: "d" on line 6"#);
        noted(&import.notes, "no job has a parent");
    }

    #[test]
    fn negative_runtimes_become_0_with_one_warning() {
        let import = imported("<adag>\n<job id='a' runtime='-1'/><job id='b' runtime='-.2'/></adag>");
        assert_eq!(tasks(&import), "a=0 b=0");
        noted(&import.notes, r#"warning: 2 tasks have a negative runtime, taken as 0; the first is "a" on line 2"#);
    }

    #[test]
    fn faults_name_their_line() {
        refused("<adag>\n<job id='a' runtime='1'/>", "line 2: the XML is invalid: the file ends inside an element");
        refused("<adag>\n<job id='a' runtime='1,5'/></adag>", r#"line 2: the runtime is "1,5""#);
        refused("<adag><job id='a' runtime='1' runtime='2'/></adag>", "duplicated attribute");
        refused("<adag>\n\n<child ref='x'/></adag>", r#"line 3: the child "x" is an unknown task"#);
        refused("<adag><job id='a'/></adag>", "no task has a runtime");
        refused("<adag><jobs><job id='a'/></jobs></adag>", "no element job in this place");
        refused("<html/>", r#"the root element is "html""#);
        refused("<!DOCTYPE adag [<!ENTITY more SYSTEM 'more.xml'>]><adag>&more;</adag>", "is not expanded");
        refused(&format!("<adag>{}", "<a>".repeat(1000)), "more levels of nesting than the limit");
    }
}
