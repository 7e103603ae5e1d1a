import 'bootstrap/dist/css/bootstrap.css'
import { Toast, Tooltip } from 'bootstrap'

document.querySelector('#app').innerHTML = `
  <button class="btn" data-bs-toggle="modal" data-bs-target=".modal">Remove</button>
  <div class="modal fade" tabindex="-1"><div class="modal-dialog"><div class="modal-content">
    <p id="question">Really remove it?</p><button class="btn" data-bs-dismiss="modal">Cancel</button>
  </div></div></div>
  <button class="btn" data-bs-toggle="offcanvas" data-bs-target=".offcanvas">Menu</button>
  <div class="offcanvas offcanvas-start">Your orders <button class="btn" data-bs-dismiss="offcanvas">Shut</button></div>
  <button class="btn" id="pay">Pay</button><button class="btn" id="help" data-bs-title="Opens the manual">Help</button>
  <div><button class="btn" data-bs-toggle="collapse" data-bs-target="#returns">Returns</button></div>
  <div class="collapse" id="returns">Free for a month</div>
  <nav class="nav nav-tabs" role="tablist">
    <button class="nav-link active" data-bs-toggle="tab" data-bs-target="#profile">Profile</button>
    <button class="nav-link" data-bs-toggle="tab" data-bs-target="#billing">Billing</button>
  </nav>
  <div class="tab-content">
    <p class="tab-pane fade show active" id="profile">Your name</p><p class="tab-pane fade" id="billing">Your card</p>
  </div>
  <form novalidate onsubmit="this.className = 'was-validated'; return false">
    <input class="form-control" placeholder="Email" required><p class="invalid-feedback">Enter an address</p>
    <button class="btn">Send</button>
  </form>
  <div class="toast">Card declined</div>`
document.querySelector('#pay').onclick = () => new Toast('.toast', { delay: 1700 }).show()
new Tooltip('#help')
