// A slider for those who have JavaScript. It sends nothing itself, so an untouched one is never an answer.
(function () {
  // The zeros of Arabic, Persian, Devanagari, Bengali, Thai and full-width digits.
  var ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0xff10];
  var NEAR_PIXELS = 10;
  var slider = document.getElementById("slider");
  var field = document.getElementById("value");
  var axis = document.querySelector(".scale svg");
  var finger = null; // the touch under way

  function plainDigit(character) {
    for (var at = 0; at < ZEROS.length; at++) {
      var digit = character.charCodeAt(0) - ZEROS[at];
      if (digit >= 0 && digit <= 9) {
        return digit;
      }
    }
    return character;
  }
  function follow() {
    var typed = field.value.trim().replace(/./g, plainDigit);
    if (/^\d+$/.test(typed)) {
      slider.value = typed;
    }
  }
  function copy() {
    if (finger) {
      // Browsers move the handle to wherever a finger lands, even one that only scrolls the page.
      slider.value = finger.value;
    } else {
      field.value = slider.value;
    }
  }

  function rate(value) {
    slider.value = Math.round(value);
    finger.value = slider.value;
    field.value = slider.value;
  }
  function valueAt(x) {
    var box = axis.getBoundingClientRect();
    return (100 * (x - box.left)) / box.width;
  }
  function land(event) {
    var touch = event.changedTouches[0];
    finger = { x: touch.clientX, y: touch.clientY, value: slider.value, does: "tap" };
  }
  function move(event) {
    var touch = event.changedTouches[0];
    var across = Math.abs(touch.clientX - finger.x);
    var along = Math.abs(touch.clientY - finger.y);
    if (event.touches.length > 1) {
      finger.does = "zoom";
    } else if (finger.does === "tap" && Math.max(across, along) > NEAR_PIXELS) {
      finger.does = across > along ? "drag" : "scroll";
    }
    if (finger.does === "drag") {
      rate(valueAt(touch.clientX));
    }
  }
  function lift(event) {
    if (finger.does === "tap" && event.touches.length === 0) {
      event.preventDefault(); // or the browser would repeat the tap as a click
      var isOnHandle =
        valueAt(finger.x - NEAR_PIXELS) < finger.value && finger.value < valueAt(finger.x + NEAR_PIXELS);
      rate(isOnHandle ? finger.value : valueAt(finger.x));
    }
    letGo(event);
  }
  function letGo(event) {
    var lifted = finger;
    // The browser's own last move of the handle comes after this event.
    setTimeout(function () {
      if (finger === lifted && event.targetTouches.length === 0) {
        finger = null;
      }
    });
  }

  slider.hidden = false;
  slider.addEventListener("input", copy);
  slider.addEventListener("click", copy); // a click on the handle where it stands
  slider.addEventListener("touchstart", land, { passive: true });
  slider.addEventListener("touchmove", move, { passive: true });
  slider.addEventListener("touchend", lift);
  slider.addEventListener("touchcancel", letGo);
  field.addEventListener("input", follow);
  follow();
})();
