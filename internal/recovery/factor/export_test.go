package factor

// ReplaceConfirmed is the part of [RecoveryCodes.Replace] that follows the check of the password.
var ReplaceConfirmed = (*RecoveryCodes).replaceConfirmed
