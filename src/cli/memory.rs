//! The allocator. Where Rust or HiGHS would abort for want of memory, the program says so and exits
//! as for bad input.

use std::alloc::{GlobalAlloc, Layout};
use std::io::{Write, stderr};

use mimalloc::MiMalloc;

use super::Exit;

/// Fixed text, since nothing can be allocated to format one.
const OUT_OF_MEMORY: &str = "error: out of memory: the input is too large for what this process may use\n  \
    help: raise the memory limit, or give a smaller input; JSON and CSV take less than TOML\n";

/// The binary installs it. A library must leave that choice to its user.
pub struct Allocator;

#[inline]
fn or_refuse(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refuse();
    }
    block
}

/// Has a failed `new` in HiGHS end the same way. Its exception could not be caught from Rust.
#[cfg(not(target_env = "msvc"))]
#[allow(unsafe_code, reason = "the C++ library has no C name for this")]
pub fn cover_highs() {
    type Handler = Option<extern "C" fn()>;
    unsafe extern "C" {
        /// `std::set_new_handler`, as libstdc++ and libc++ both name it.
        #[link_name = "_ZSt15set_new_handlerPFvvE"]
        safe fn set_new_handler(handler: Handler) -> Handler;
    }
    extern "C" fn on_failure() {
        refuse()
    }
    set_new_handler(Some(on_failure));
}

#[cfg(target_env = "msvc")]
pub fn cover_highs() {}

#[cold]
fn refuse() -> ! {
    // If even this fails, the exit code still tells.
    let _ = stderr().write_all(OUT_OF_MEMORY.as_bytes());
    signal_hook::low_level::exit(Exit::BadInput as i32)
}

// SAFETY: each call goes to mimalloc unchanged, under the contract that the caller has accepted.
#[allow(unsafe_code, reason = "the hook for a failed allocation is unstable")]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_refuse(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_refuse(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        or_refuse(unsafe { MiMalloc.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
