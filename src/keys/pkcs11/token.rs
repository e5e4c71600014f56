//! Logging in to the token, and again after it has dropped us.

use std::sync::{PoisonError, RwLock};

use cryptoki::{
    context::{CInitializeArgs, CInitializeFlags, Pkcs11 as Module},
    error::{Error, RvError},
    session::{Session, UserType},
    slot::Slot,
    types::AuthPin,
};
use zeroize::Zeroizing;

use super::{
    fault::Fault,
    login::{Login, open_session},
};
use crate::{config::Pkcs11, keys::provider::KeyError, text};

pub struct Token {
    settings: Pkcs11,
    /// Work holds this for reading, because a module may not be finalized while a call is in it.
    state: RwLock<State>,
}

#[derive(Default)]
struct State {
    login: Option<Login>,
    /// How often we have logged in: of the threads that fail on one login, only the first replaces it.
    generation: u64,
    /// Loaded once, since modules with threads of their own do not survive being unloaded.
    module: Option<Module>,
    /// Tokens lock after a few wrong PINs, so we never offer one twice.
    wrong_pin: Option<Zeroizing<String>>,
}

impl Token {
    pub fn new(settings: Pkcs11) -> Self {
        Self { settings, state: RwLock::default() }
    }

    /// Runs `work`, and once more under a new login if the token fails. Blocks.
    pub fn with_login<T>(&self, work: impl Fn(&Login) -> Result<T, Fault>) -> Result<T, KeyError> {
        let read = || self.state.read().unwrap_or_else(PoisonError::into_inner);
        let failed = {
            let state = read();
            match state.login.as_ref().map(&work) {
                None | Some(Err(Fault::Token(_))) => state.generation,
                Some(done) => return Ok(done?),
            }
        };
        self.replace_login(failed)?;
        let state = read();
        let login = state.login.as_ref().ok_or_else(|| Fault::setup("the HSM keeps dropping its sessions".into()))?;
        Ok(work(login)?)
    }

    fn replace_login(&self, failed: u64) -> Result<(), Fault> {
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        if state.generation != failed {
            return Ok(());
        }
        if state.login.take().is_some() {
            tracing::warn!("the HSM failed a call; logging in again");
        }
        let module = self.restart_module(&mut state)?;
        let slot = self.find_slot(&module)?;
        let session = open_session(&module, slot)?;
        self.log_in(&session, &mut state)?;
        state.login = Some(Login::new(module, slot, session));
        state.generation += 1;
        Ok(())
    }

    /// Only a fresh start makes every module reconnect to its device, and see tokens that have come since.
    fn restart_module(&self, state: &mut State) -> Result<Module, Fault> {
        let module = match &state.module {
            Some(module) => {
                // It fails if the last start did.
                let _ = module.clone().finalize();
                module
            }
            None => state.module.insert(Module::new(&self.settings.module).map_err(|error| {
                Fault::setup(format!("cannot load key.pkcs11.module: {error}; name the vendor's PKCS#11 library"))
            })?),
        };
        match module.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
            Ok(()) | Err(Error::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => Ok(module.clone()),
            Err(error) => Err(error.into()),
        }
    }

    /// By the token's label, since slot numbers change from one start to the next.
    fn find_slot(&self, module: &Module) -> Result<Slot, Fault> {
        let mut others = Vec::new();
        for slot in module.get_slots_with_token()? {
            // Another slot's trouble is not ours.
            match module.get_token_info(slot) {
                Ok(info) if info.label() == self.settings.token => return Ok(slot),
                Ok(info) if info.token_initialized() => others.push(info.label().to_owned()),
                _ => {}
            }
        }
        Err(Fault::setup(format!("key.pkcs11.token: no token is {:?}; the module has {others:?}", self.settings.token)))
    }

    fn log_in(&self, session: &Session, state: &mut State) -> Result<(), Fault> {
        let fault =
            |cause: &str| Fault::setup(format!("key.pkcs11.pin_file, {}: {cause}", self.settings.pin_file.display()));
        let wrong = || fault("the token refused this PIN; it is not tried again until the file changes");
        let file = text::read(&self.settings.pin_file).map_err(|cause| fault(&cause))?;
        let pin = Zeroizing::new(file.trim_end_matches(['\r', '\n']).to_owned());
        if pin.is_empty() {
            return Err(fault("it is empty; write the user's PIN into it"));
        } else if state.wrong_pin.as_ref() == Some(&pin) {
            return Err(wrong());
        }
        match session.login(UserType::User, Some(&AuthPin::from(pin.as_str()))) {
            Ok(()) | Err(Error::Pkcs11(RvError::UserAlreadyLoggedIn, _)) => Ok(()),
            Err(Error::Pkcs11(RvError::PinIncorrect | RvError::PinInvalid | RvError::PinLenRange, _)) => {
                state.wrong_pin = Some(pin);
                Err(wrong())
            }
            Err(Error::Pkcs11(RvError::PinLocked | RvError::PinExpired, _)) => {
                Err(fault("the PIN is locked or has expired; have the token's security officer set a new one"))
            }
            Err(error) => Err(error.into()),
        }
    }
}
