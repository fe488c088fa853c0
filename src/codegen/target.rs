//! The processors that code is generated for, and Cranelift's settings for them.

use super::options::Options;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, Triple};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arch {
    X86_64,
    Aarch64,
}

impl Arch {
    pub(super) fn of(triple: &Triple) -> Result<Arch, String> {
        match triple.architecture {
            Architecture::X86_64 => Ok(Arch::X86_64),
            Architecture::Aarch64(_) => Ok(Arch::Aarch64),
            other => Err(format!("tadka cannot generate code for {other}")),
        }
    }
}

const PORTABLE_X86: &str = "x86-64-v2";
/// Later ARM versions add nothing that compiled code uses.
const ARM_CPUS: [&str; 2] = ["generic", "armv8-a"];

pub(super) fn isa(arch: Arch, options: &Options) -> Result<OwnedTargetIsa, String> {
    let mut builder = isa::lookup(options.triple.clone()).map_err(|error| error.to_string())?;
    let features = match (arch, options.cpu.as_deref()) {
        (_, Some("native")) if Arch::of(&Triple::host()) != Ok(arch) => {
            return Err(format!(
                "`native` means this machine, which is not {}",
                options.triple.architecture
            ));
        }
        (Arch::X86_64, Some("native")) => host_features(),
        (Arch::X86_64, None | Some("generic")) => vec![PORTABLE_X86],
        (Arch::X86_64, Some(name)) => {
            let is_preset =
                |setting: &settings::Setting| setting.kind == settings::SettingKind::Preset;
            let presets: Vec<&str> =
                builder.iter().filter(is_preset).map(|preset| preset.name).collect();
            let spelled =
                presets.iter().find(|preset| preset.replace('_', "-") == name.replace('_', "-"));
            // Rounding needs SSE 4.1, so nothing older than the default is on offer.
            vec![PORTABLE_X86, *spelled.ok_or_else(|| unknown_cpu(name, &presets))?]
        }
        (Arch::Aarch64, Some(name)) if name != "native" && !ARM_CPUS.contains(&name) => {
            return Err(unknown_cpu(name, &ARM_CPUS));
        }
        (Arch::Aarch64, _) => Vec::new(),
    };
    for feature in features {
        builder.enable(feature).map_err(|error| error.to_string())?;
    }
    builder.finish(shared_flags(options)).map_err(|error| error.to_string())
}

fn unknown_cpu(name: &str, known: &[&str]) -> String {
    format!("unknown processor `{name}`; this target has native, {}", known.join(", "))
}

fn host_features() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let found = [
        ("has_avx", is_x86_feature_detected!("avx")),
        ("has_avx2", is_x86_feature_detected!("avx2")),
        ("has_bmi1", is_x86_feature_detected!("bmi1")),
        ("has_bmi2", is_x86_feature_detected!("bmi2")),
        ("has_lzcnt", is_x86_feature_detected!("lzcnt")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let found: [(&str, bool); 0] = [];
    let present = found.into_iter().filter_map(|(feature, present)| present.then_some(feature));
    [PORTABLE_X86].into_iter().chain(present).collect()
}

fn shared_flags(options: &Options) -> settings::Flags {
    let mut flags = settings::builder();
    for (name, value) in [
        // Its optimiser moves arithmetic to where it is used, and repeats it on each slow path,
        // which keeps the operands alive. The code is a little faster without, and made sooner.
        ("opt_level", "none"),
        // The unwinder and tail calls both need them.
        ("preserve_frame_pointers", "true"),
        // Frame maps need to know where blocks start.
        ("machine_code_cfg_info", "true"),
        ("enable_verifier", if options.is_checked { "true" } else { "false" }),
        ("enable_table_access_spectre_mitigation", "false"),
        ("enable_heap_access_spectre_mitigation", "false"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    settings::Flags::new(flags)
}
