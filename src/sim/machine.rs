//! A loaded scene: everything about a machine that no run changes.

use std::any::Any;
use std::sync::Arc;

use super::gates::Gate;
use super::{Plan, Stepping};
use crate::checks::{self, Check};
use crate::control::{self, Controller};
use crate::error::{Error, Result};

use crate::model::presentation::{self, Presentation};
use crate::model::{self, Builder, Model, Read};
use crate::physics::{self, Physics, Tree};
use crate::scene::{Kind, Origin, Scene};
use crate::stress::{self, Fields};

pub struct Machine {
    pub origin: Origin,
    /// The parameter values it was loaded with, as `--set` gives them.
    pub overrides: Vec<(String, String)>,
    /// What takes the place of the scene's accuracy, here and in every reload.
    pub stepping: Stepping,
    pub scene: Scene,
    pub model: Model,
    pub physics: Physics,
    pub fields: Fields,
    /// The fields' signals that a command has asked for, here and in every reload.
    asked_for: Vec<String>,
    pub controller: Controller,
    pub checks: Vec<Check>,
    pub(super) gates: Vec<Gate>,
    pub presentation: Presentation,
    /// What is wrong with items that no run needs, such as lessons. It fails `check`.
    pub flaw: Option<Error>,
    extensions: &'static [Extension],
    attachments: Vec<Attachment>,
}

/// The kinds of a module that builds on this one, and their reader.
pub struct Extension {
    pub kinds: &'static [&'static Kind],
    /// Whether a fault in its items stops the load. Otherwise it is the machine's `flaw`.
    pub is_needed_to_run: bool,
    /// The machine keeps what this returns, for [`Machine::extension`].
    pub read: fn(&Machine) -> Result<Option<Attachment>>,
}

type Attachment = Box<dyn Any + Send + Sync>;

impl Read for Machine {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn model(&self) -> &Model {
        &self.model
    }
}

/// Every kind that a machine is read from, once the language's own are expanded.
pub fn kinds(extensions: &[Extension]) -> Vec<&'static Kind> {
    let rest = [
        control::KINDS,
        &[&checks::KIND, &stress::KIND],
        presentation::KINDS,
    ];
    let extended = extensions.iter().map(|extension| extension.kinds);
    let rest = rest.into_iter().chain(extended).flatten().copied();
    model::kinds().chain(physics::kinds()).chain(rest).collect()
}

impl Machine {
    /// Builds in the plan's faults that change parameters; `overrides` win over those.
    pub fn load_with(
        origin: &Origin,
        overrides: &[(String, String)],
        plan: &Plan,
        stepping: Stepping,
        extensions: &'static [Extension],
    ) -> Result<Self> {
        let kinds = kinds(extensions);
        let mut scene = Scene::load(origin, overrides, &kinds)?;
        let mut all = overrides.to_vec();
        for fault in &plan.faults {
            for (name, value) in control::built_in_parameters(&scene, &fault.name)? {
                if all.iter().all(|(given, _)| *given != name) {
                    all.push((name, value));
                }
            }
        }
        if all.len() > overrides.len() {
            scene = Scene::load(origin, &all, &kinds)?;
        }
        refuse_unknown_kinds(&scene, &kinds)?;
        let mut builder = Builder::new(&scene)?;
        let settings = &mut builder.model.settings;
        settings.accuracy = stepping.accuracy(settings.accuracy);
        let physics = Physics::read(&mut builder)?;
        let fields = Fields::read(&mut builder, &physics)?;
        let controller = Controller::read(&mut builder)?;
        let checks = checks::read(&builder)?;
        let plotted = presentation::plotted_names(&builder)?;
        builder
            .model
            .signals
            .take_up_offers(|name| plotted.iter().any(|own| own == name));
        let presentation = read_presentation(&builder, &checks)?;
        let model = builder.finish()?;
        let mut machine = Self {
            origin: origin.clone(),
            overrides: overrides.to_vec(),
            stepping,
            gates: Gate::all_of(&model, &controller, &checks),
            model,
            scene,
            physics,
            fields,
            asked_for: Vec::new(),
            controller,
            checks,
            presentation,
            flaw: None,
            extensions,
            attachments: Vec::new(),
        };
        machine.controller.emergency =
            control::EmergencyStops::read(&machine, &machine.controller)?;
        machine.read_extensions()?;
        machine.model.signals.close_offers();
        Ok(machine)
    }

    /// Reads the last items, and then warns of the fields that nothing has read.
    fn read_extensions(&mut self) -> Result<()> {
        let mut half_read = Vec::new();
        for extension in self.extensions {
            match (extension.read)(self) {
                Ok(attachment) => self.attachments.extend(attachment),
                Err(error) if extension.is_needed_to_run => return Err(error),
                Err(error) => {
                    self.flaw.get_or_insert(error);
                    half_read.extend(extension.kinds);
                }
            }
        }
        (self.model.warnings).extend(self.scene.range_warnings(&self.model.signals));
        (self.model.warnings).extend(self.scene.unread_fields(&half_read));
        Ok(())
    }

    /// What an [`Extension`] has read, by its type.
    pub fn extension<T: Any>(&self) -> Option<&T> {
        (self.attachments.iter()).find_map(|attachment| attachment.downcast_ref())
    }

    /// Reads the scene again, with other parameters or for another plan.
    pub fn reload(&self, overrides: &[(String, String)], plan: &Plan) -> Result<Self> {
        self.load_again(overrides, plan, self.stepping)
    }

    /// Reads the scene again, for another accuracy.
    pub fn with_stepping(&self, stepping: Stepping, plan: &Plan) -> Result<Self> {
        self.load_again(&self.overrides, plan, stepping)
    }

    fn load_again(
        &self,
        overrides: &[(String, String)],
        plan: &Plan,
        stepping: Stepping,
    ) -> Result<Self> {
        let mut machine =
            Self::load_with(&self.origin, overrides, plan, stepping, self.extensions)?;
        machine.ask_for(self.asked_for.clone());
        Ok(machine)
    }

    pub(super) fn ask_for(&mut self, signals: Vec<String>) {
        self.model
            .signals
            .take_up_offers(|name| signals.iter().any(|own| own == name));
        self.asked_for.extend(signals);
    }

    /// This machine, or a fresh load of it if the plan has a fault that must be built in.
    pub fn fit_for(self: &Arc<Self>, plan: &Plan) -> Result<Arc<Self>> {
        let mut built_in = self
            .controller
            .faults
            .iter()
            .filter(|fault| fault.is_built_in);
        if built_in.any(|fault| plan.faults.iter().any(|wanted| wanted.name == fault.name)) {
            return self.reload(&self.overrides, plan).map(Arc::new);
        }
        Ok(self.clone())
    }
}

fn read_presentation(builder: &Builder, checks: &[Check]) -> Result<Presentation> {
    let check_ids: Vec<&str> = checks.iter().map(|check| check.id.as_str()).collect();
    Presentation::read(builder, &Tree::at_start(&builder.model).poses, &check_ids)
}

fn refuse_unknown_kinds(scene: &Scene, kinds: &[&Kind]) -> Result<()> {
    let items = || kinds.iter().filter(|kind| kind.is_item);
    for item in scene.items() {
        let Some(name) = item.kind() else {
            return Err(item.error("expected an item, such as `Part(…)`"));
        };
        if items().any(|kind| kind.name == name) {
            continue;
        }
        if kinds.iter().any(|kind| kind.name == name) {
            let error = item.error(format!("a {name} cannot stand among a scene's items"));
            return Err(error.with_help(format!("`mechtwin explain {name}` shows where it goes")));
        }
        let built_in = items()
            .chain(crate::scene::KINDS)
            .map(|kind| kind.name.to_owned());
        let known = built_in.chain(scene.template_names());
        return Err(Error::unknown("kind of item", name, known).or_at(item.span()));
    }
    Ok(())
}
