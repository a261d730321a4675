//! State and step of the mechanism: joints, force elements, hydraulics, contact and loose bodies.

mod assembly;
pub mod collision;
mod contact;
mod damping;
mod element;
mod elements;
mod energy;
mod fixed_step;
mod hydraulics;
mod law;
mod load_sheet;
mod mounting;
mod reactions;
mod solver;
mod step;
mod stiction;
mod substep;
#[cfg(test)]
mod tests;
mod tree;

pub use contact::ContactPoint;
pub use element::{Drawing, Figure};
pub use elements::read_region;
pub use energy::EnergyBalance;
pub use load_sheet::{LoadSheet, Spread};
pub use reactions::{FreeBody, Resultant};
pub use substep::{Estimate, Shortfall};
pub use tree::{Cause, Mount, Spatial, Tree};

use collision::{Clearance, LooseWorld};
use contact::{ContactState, Contacts};
use element::{Element, Solved};
use energy::{Flows, Ledger};
use fixed_step::LastStep;
use reactions::Reactions;
use solver::{RowId, Solver, System, Tolerance};
use step::{Scheme, Statement, Step};
use substep::Substeps;
use tree::BodyLoad;

use crate::error::Result;
use crate::model::{BodyId, Builder, CoordinateId, Event, FREE, Id, Model, PartId, Values};
use crate::scene::Kind;

pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    elements::kinds()
        .chain(hydraulics::kinds())
        .chain(contact::KINDS.iter().copied())
}

pub struct Physics {
    /// Each with its first gauge.
    elements: Vec<(Box<dyn Element>, u32)>,
    /// Empty for one that has none.
    element_names: Vec<String>,
    contacts: Contacts,
    /// The contacts' gauges come after the elements'.
    first_contact_gauge: u32,
    reactions: Reactions,
}

#[derive(Clone)]
pub struct PhysicsState {
    pub position: Vec<f64>,
    pub velocity: Vec<f64>,
    pub tree: Tree,
    /// In the last step.
    moved: Vec<f64>,
    last_step: LastStep,
    substeps: Substeps,
    ledger: Ledger,
    contacts: ContactState,
    loose: LooseWorld,
    work: Workspace,
}

/// The equations of the latest step, and buffers.
#[derive(Clone, Default)]
struct Workspace {
    scheme: Scheme,
    system: System,
    statements: Vec<Statement>,
    pins: Vec<(RowId, f64)>,
    next_switch: f64,
    passes_edge: bool,
    solver: Solver,
    /// The forces of gravity and of the speeds, before any element has added to them.
    inertial_forces: Vec<f64>,
    solution: Vec<f64>,
    /// Where each element's rows begin, and where the last one's end.
    first_rows: Vec<usize>,
    remounts: Vec<(BodyId, Mount)>,
    located: Vec<(RowId, BodyLoad)>,
    loads: Vec<BodyLoad>,
    /// By body, of [`Tree::sum_loads`].
    sums: Vec<Spatial>,
}

impl Physics {
    pub fn read(builder: &mut Builder) -> Result<Self> {
        let ties = elements::ties(builder)?;
        assembly::assemble(builder, &ties)?;
        let first_slot = builder.model.signals.len();
        let (mut elements, mut element_names) = elements::read(builder)?;
        elements.extend(hydraulics::read(builder)?);
        element_names.resize(elements.len(), String::new());
        let contacts = Contacts::read(builder)?;
        let reactions = Reactions::read(builder)?;
        builder.owners.elements = first_slot..builder.model.signals.len();
        require_inertia(&builder.model)?;
        let mut gauges = 0;
        let with_gauge = |element: Box<dyn Element>| {
            let first = gauges;
            gauges += element.gauges() as u32;
            (element, first)
        };
        Ok(Self {
            elements: elements.into_iter().map(with_gauge).collect(),
            element_names,
            contacts,
            first_contact_gauge: gauges,
            reactions,
        })
    }

    pub fn start(&self, model: &Model) -> PhysicsState {
        let position = model.start_position();
        let zero = vec![0.0; position.len()];
        let gauges = self.first_contact_gauge as usize + self.contacts.gauges();
        let accuracy = model.settings.accuracy;
        let velocity = model.start_velocity();
        let mut state = PhysicsState {
            tree: Tree::at_start(model),
            position,
            moved: Vec::from_iter(
                velocity
                    .iter()
                    .map(|speed| speed * model.settings.time_step),
            ),
            velocity,
            last_step: LastStep::at_rest(zero.len()),
            substeps: accuracy.map_or_else(Substeps::default, |asked| {
                Substeps::new(model, asked, gauges)
            }),
            ledger: Ledger::default(),
            contacts: self.contacts.start(model),
            loose: LooseWorld::default(),
            work: Workspace {
                scheme: Scheme {
                    ahead: zero.clone(),
                    carry: zero.clone(),
                    coasting: zero,
                    ..Scheme::default()
                },
                ..Workspace::default()
            },
        };
        for body in self.contacts.lying_payloads(model, &state.tree) {
            self.remount(model, &mut state, body, Mount::free(false));
        }
        state.ledger.open(state.starting_energies(model));
        state.restart_substeps();
        state
    }

    pub fn figures(&self, drawing: &Drawing) -> Vec<Figure> {
        let mut figures = Vec::new();
        for (element, _) in &self.elements {
            element.draw(drawing, &mut figures);
        }
        figures
    }

    /// Forgets the least clearance, the energies and the sizes of the forces so far.
    pub fn restart_records(&self, state: &mut PhysicsState) {
        self.contacts.restart_clearance(&mut state.contacts);
        state.ledger.restart();
        state.substeps.restart_records(&state.position);
    }

    /// `before` holds the values at the start of a substep, and is `None` for a fixed step.
    fn add_forces(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        values: &mut Values,
        before: Option<&Values>,
        time: f64,
    ) {
        let work = &mut state.work;
        work.inertial_forces.clone_from(&work.system.force);
        work.statements.clear();
        work.pins.clear();
        work.located.clear();
        (work.next_switch, work.passes_edge) = (f64::INFINITY, false);
        let mut step = Step {
            model,
            values,
            position: &state.position,
            velocity: &state.velocity,
            tree: &state.tree,
            duration: work.scheme.duration,
            scheme: &work.scheme,
            past: before.map(|values| state.substeps.past(values)),
            system: &mut work.system,
            statements: &mut work.statements,
            pins: &mut work.pins,
            located: &mut work.located,
            inertial_forces: &work.inertial_forces,
            next_switch: &mut work.next_switch,
            passes_edge: &mut work.passes_edge,
            tied_joints: None,
            first_gauge: 0,
        };
        work.first_rows.clear();
        work.first_rows.push(0);
        for (element, first_gauge) in &self.elements {
            step.first_gauge = *first_gauge;
            element.apply(&mut step);
            work.first_rows.push(step.system.rows.len());
        }
        step.first_gauge = self.first_contact_gauge;
        self.contacts.apply(&mut state.contacts, &mut step, time);
        for (own, (element, first_gauge)) in self.elements.iter().enumerate() {
            step.first_gauge = *first_gauge;
            element.revise(&mut step, &work.first_rows, own);
        }
    }

    fn publish(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        (values, before): (&mut Values, Option<&Values>),
        events: &mut Vec<Event>,
    ) {
        let work = &mut state.work;
        work.loads.clear();
        let mut solved = Solved {
            model,
            values,
            position: &state.position,
            velocity: &state.velocity,
            moved: &state.moved,
            tree: &state.tree,
            duration: work.scheme.duration,
            events,
            remounts: &mut work.remounts,
            loads: &mut work.loads,
            contacts: &self.contacts,
            scheme: &work.scheme,
            rows: &work.system.rows,
            statements: &work.statements,
            before,
        };
        self.contacts.finish(&mut state.contacts, &mut solved);
        for ((element, _), rows) in self.elements.iter().zip(work.first_rows.windows(2)) {
            solved.rows = &work.system.rows[rows[0]..rows[1]];
            solved.statements = &work.statements[rows[0]..rows[1]];
            element.finish(&mut solved);
        }

        let located = work.located.iter();
        (solved.loads).extend(located.map(|&(row, load)| load.scaled(work.system.rows[row].force)));
        for contact in state.contacts.points() {
            solved.loads.extend(contact.loads(model));
        }
        let (scheme, velocity) = (&work.scheme, &state.velocity);
        let rate = scheme.beta.recip();
        let acceleration = |id| rate * (velocity[id] - scheme.coasting[id]);
        (state.tree).add_mass_loads(model, acceleration, &mut work.sums, solved.loads);
        state.tree.sum_loads(solved.loads.iter(), &mut work.sums);
        (self.reactions).publish(model, &state.tree, &work.sums, solved.values);
        for (element, _) in &self.elements {
            element.measure(&mut solved);
        }
    }
}

impl PhysicsState {
    /// The contact points that carry force.
    pub fn contact_points(&self) -> impl Iterator<Item = &ContactPoint> {
        self.contacts.points()
    }

    /// The nearest miss between parts that must not touch.
    pub fn least_clearance(&self, physics: &Physics) -> Option<Clearance<PartId>> {
        physics.contacts.least_clearance(&self.contacts)
    }

    pub fn energy(&self) -> EnergyBalance {
        let mut balance = self.ledger.balance();
        balance.turnover = balance.turnover.max(self.substeps.least_energy());
        balance
    }

    /// Improves on the speeds in `work.solution`. Returns where it stopped at a cap, if it did.
    fn solve(&mut self, tolerance: Tolerance) -> Option<CoordinateId> {
        let Workspace {
            scheme,
            system,
            solver,
            solution,
            ..
        } = &mut self.work;
        solver.solve(system, solution, &scheme.coasting, scheme.beta, tolerance)
    }

    /// Moves on from the pose that the elements saw to the solved one.
    fn advance(&mut self, model: &Model, values: &mut Values) {
        let scheme = &self.work.scheme;
        for (id, coordinate) in CoordinateId::each(&model.coordinates[..self.velocity.len()]) {
            let speed = self.work.solution[id];
            let further = scheme.carry[id] + scheme.beta * speed + self.work.system.shift[id];
            self.moved[id] = further;
            self.velocity[id] = speed;
            self.position[id] += further;
            values[coordinate.position] = self.position[id];
            values[coordinate.speed] = speed;
        }
        self.tree.turn_balls(model, &self.moved);
        self.tree.publish_attitudes(model, values);
        (self.moved.iter_mut().zip(&scheme.ahead)).for_each(|(moved, ahead)| *moved += ahead);
        self.tree.locate(model, &self.position, &self.velocity);
    }

    fn flows(&self) -> Flows {
        let work = &self.work;
        let applied = work.system.force.iter().zip(&work.inertial_forces);
        let powers =
            (applied.zip(&self.velocity)).map(|((all, inertial), speed)| (all - inertial) * speed);
        Flows::of(
            &work.system,
            &work.statements,
            work.scheme.beta,
            powers.sum(),
        )
    }

    /// Of motion and of height.
    fn starting_energies(&self, model: &Model) -> [f64; 2] {
        let height = self.tree.potential_energy(model);
        let rotors = model.coordinates.iter().zip(&self.velocity);
        let rotors: f64 = rotors
            .map(|(joint, speed)| joint.own_inertia * speed * speed / 2.0)
            .sum();
        [self.tree.energy(model) - height + rotors, height]
    }

    fn audit(&mut self, model: &Model) {
        let height = self.tree.potential_energy(model);
        self.ledger.audit(&self.work.system, &self.velocity, height);
    }
}

/// What each coordinate moves, in the pose in which a run begins.
fn starting_inertia(model: &Model) -> Vec<f64> {
    let mut system = System::default();
    system.clear(model.coordinates.len());
    Tree::at_start(model).add_dynamics(model, &mut system);
    for body in &model.bodies {
        let inertia = &body.mass.inertia;
        let moments = [inertia.x_axis.x, inertia.y_axis.y, inertia.z_axis.z];
        for (id, own) in body
            .spare
            .clone()
            .zip([body.mass.mass; 3].into_iter().chain(moments))
        {
            system.inertia[id] += own;
        }
    }
    system.inertia
}

/// A joint that moves no mass has no equation of motion.
fn require_inertia(model: &Model) -> Result<()> {
    let Some(id) = starting_inertia(model)
        .iter()
        .position(|&inertia| inertia <= 0.0)
    else {
        return Ok(());
    };
    let joint = &model.coordinates[id];
    let owner = (model.bodies.iter()).find(|body| body.joints.clone().any(|own| own.index() == id));
    let name = owner
        .and_then(|body| body.root)
        .map_or(&joint.name, |part| &model.parts[part].name);
    let message = match joint.written.is(&FREE) || owner.is_none() {
        true => format!("the free part `{name}` has no mass"),
        false => format!("this joint of `{name}` moves nothing that has inertia"),
    };
    Err((joint.written.error(message))
        .with_help("give its part a `shape`, or a `mass` and an `inertia`"))
}
